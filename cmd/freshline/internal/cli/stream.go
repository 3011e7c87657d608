package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// receive hands each message of a stream to handle. --timeout bounds each wait for
// a message and not the whole, nor the time that the output's reader takes. A watch
// may be silent for ever once it is established.
func receive[Req, Resp any](ctx context.Context, c *client, open func(context.Context, *Req, ...grpc.CallOption) (grpc.ServerStreamingClient[Resp], error), req *Req, handle func(*Resp) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(c.timeout, func() { cancel(context.DeadlineExceeded) })
	defer silence.Stop()
	stream, err := open(ctx, req)
	for err == nil {
		var resp *Resp
		if resp, err = stream.Recv(); err != nil {
			break
		}
		silence.Stop()
		if err := handle(resp); err != nil {
			return err
		}
		if _, endless := any(resp).(*pb.WatchResponse); !endless {
			silence.Reset(c.timeout)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return c.explain(cmp.Or(context.Cause(ctx), err))
}
