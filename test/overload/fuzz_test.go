package overload

import (
	"context"
	"errors"
	"io"
	"math"
	"runtime/metrics"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// raw returns a request that is sent as exactly these bytes.
func raw(frame []byte) *pb.ConnectRequest {
	req := &pb.ConnectRequest{}
	req.ProtoReflect().SetUnknown(frame)
	return req
}

// FuzzSession sends two arbitrary frames on a session with a real node. The
// session must end, by a goodbye or for bad input, and the node must go on.
func FuzzSession(f *testing.F) {
	n := testcluster.Start(f, testcluster.Options{
		Caches: `caches:
 - {name: l, levels: [{kind: local}]}
 - {name: m, levels: [{kind: local}, {kind: partitioned, store: otter}]}
 - {name: n, access: nonstrict, levels: [{kind: replicated}]}`,
		Configure: func(c *service.Config) {
			c.MaxMemory, c.CopyLease, c.Lease = 256<<20, 100*time.Millisecond, time.Minute
		},
	}).Nodes[0]
	node := hello(f, n).Hello.Node
	control := must((&pb.ConnectRequest{Heartbeat: 1, Acknowledgement: &pb.Acknowledgement{Sequence: 1, Released: []uint64{1, math.MaxUint64}}}).MarshalVT())
	for k := kind.Get; k <= kind.Unreserve; k++ {
		cache := []string{"", "l", "m", "n"}[k%4]
		f.Add(k%3 == 0, must((&pb.ConnectRequest{Operations: []*pb.Operation{
			{Kind: kind.Fetch, Cache: cache, Key: "k", WantCopy: true, Tags: []string{"t"}, WaitNanos: 1000},
			{Id: 1, Kind: k, Cache: cache, Key: "k", Value: []byte("1"), TtlNanos: math.MaxInt64, Version: new(int64(1)), Delta: 1},
		}}).MarshalVT()), control)
	}
	f.Add(true, control, []byte("\x0a\xff\xff\xff\xff\x0f"))
	f.Add(false, []byte("\x0a\x01\x08"), []byte{})

	f.Fuzz(func(t *testing.T, holder bool, first, second []byte) {
		ctx, cancel := context.WithTimeout(t.Context(), testcluster.Patience)
		defer cancel()
		before := allocated()
		stream := must(pb.NewSessionServiceClient(n.Conn).Connect(ctx))
		for _, req := range []*pb.ConnectRequest{{Hello: &pb.Hello{Node: node, Holder: holder}}, raw(first), raw(second), {Goodbye: true}} {
			_ = stream.Send(req) // a failure shows when receiving
		}
		var err error
		for err == nil {
			var resp *pb.ConnectResponse
			resp, err = stream.Recv()
			for _, res := range resp.GetResults() {
				if codes.Code(res.GetError().GetCode()) == codes.Internal {
					t.Fatalf("an operation failed with %v", res.Error)
				}
			}
		}
		if !errors.Is(err, io.EOF) && status.Code(err) != codes.InvalidArgument {
			t.Fatalf("the session ended with %v", err)
		}
		if size, bytes := uint64(len(first)+len(second)), allocated()-before; bytes > 32<<20+2000*size {
			t.Fatalf("%d bytes of input allocated %d", size, bytes)
		}
	})
}
