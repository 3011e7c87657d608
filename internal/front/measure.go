package front

import (
	"context"
	"errors"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/meter"
	"github.com/freshline-cache/freshline/internal/owner"
	"github.com/freshline-cache/freshline/internal/tracing"
)

// do runs an operation that has been checked, and counts and traces it.
func (f *Front) do(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	k, level, command := op.Kind, op.Level, meter.Begin(false)
	ctx, span := tracing.Command(ctx, k)
	res, err := f.run(ctx, c, op)
	span.EndOperation(c.Definition, res, err)
	c.commands.End(command, k, level, res, err)
	return res, err
}

// Serve runs an operation that a client sent straight to this node as its key's
// owner, and never forwards it. The client's near cache stands in for the local
// level, unless that is asked for or no other level is in memory.
func (f *Front) Serve(ctx context.Context, call owner.Call, res *pb.Result) error {
	c, err := f.cache(call.Op.Cache)
	if err != nil {
		return err
	}
	k, level, command := call.Op.Kind, call.Op.Level, meter.Begin(call.Inline)
	// An operation that would block comes again, and counts then.
	if err = f.serve(ctx, c, call, res); err == nil || !errors.Is(err, owner.ErrWouldBlock) {
		c.commands.End(command, k, level, res, err)
	}
	return err
}

// EachMeter visits each cache's commands.
func (f *Front) EachMeter(visit func(*pb.CacheDefinition, *meter.Commands)) {
	for _, c := range *f.caches.Load() {
		visit(c.Definition, c.commands)
	}
}
