package overload

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

// beat sends a heartbeat, and waits for its renewal.
func beat(stream pb.SessionService_ConnectClient) error {
	_ = stream.Send(&pb.ConnectRequest{Heartbeat: 1}) // a failure shows when receiving
	for {
		if resp, err := stream.Recv(); err != nil || resp.Renewal != nil {
			return err
		}
	}
}

func connect(ctx context.Context, n *testcluster.Node, hello *pb.ConnectRequest) (pb.SessionService_ConnectClient, error) {
	stream := must(pb.NewSessionServiceClient(n.Conn).Connect(ctx))
	_ = stream.Send(hello) // a failure shows when receiving
	return stream, beat(stream)
}

func TestSessionsPastTheBoundAreRefusedUntilOthersEnd(t *testing.T) {
	t.Parallel()
	n := startSmall(t).Nodes[0]
	first := hello(t, n)
	ctx, end := context.WithCancel(t.Context())
	defer end()
	for range maxSessions {
		must(connect(ctx, n, first))
	}
	if _, err := connect(ctx, n, first); !overloaded(err) {
		t.Fatalf("one session too many: %v", err)
	}
	end()
	testcluster.Eventually(t, "a place", func() bool {
		_, err := connect(t.Context(), n, first)
		return err == nil
	})
}

func TestAFloodOfWaitersIsRefusedAndStarvesNothing(t *testing.T) {
	t.Parallel()
	c := startSmall(t)
	c.Apply("caches: [{name: default, load_timeout: 1m, levels: [{kind: partitioned}]}]")
	n, ctx := c.Nodes[0], t.Context()
	locks := pb.NewLockServiceClient(n.Conn)
	lock := must(locks.Acquire(ctx, &pb.AcquireRequest{Keys: []string{"l"}, Ttl: durationpb.New(time.Minute)}))
	load := must(n.Cache.Fetch(ctx, &pb.FetchRequest{Key: "k"}))
	session := must(connect(ctx, n, hello(t, n)))

	const extra = 10
	outcomes := make(chan error, maxWaiting+extra)
	var waiters sync.WaitGroup
	t.Cleanup(waiters.Wait)
	for range cap(outcomes) {
		waiters.Go(func() {
			_, err := n.Cache.Fetch(ctx, &pb.FetchRequest{Key: "k", Wait: durationpb.New(time.Minute)})
			outcomes <- err
		})
	}
	for range extra {
		if err := <-outcomes; !overloaded(err) {
			t.Fatalf("a waiter too many: %v", err)
		}
	}
	_ = session.Send(&pb.ConnectRequest{Operations: []*pb.Operation{{Kind: kind.Fetch, Key: "k", WaitNanos: int64(time.Minute)}}})
	var results []*pb.Result
	for len(results) == 0 {
		results = must(session.Recv()).Results
	}
	if err := fault.Decode(results[0].Error); !overloaded(err) {
		t.Errorf("a waiter too many in a session: %v", err)
	}

	if err := beat(session); err != nil {
		t.Errorf("a heartbeat: %v", err)
	}
	must(healthpb.NewHealthClient(n.Conn).Check(ctx, &healthpb.HealthCheckRequest{}))
	must(locks.Release(ctx, &pb.ReleaseRequest{LockToken: lock.LockToken}))
	write := must(n.Cache.BeginWrite(ctx, &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{{Key: "w"}}}))
	must(n.Cache.EndWrite(ctx, &pb.EndWriteRequest{WriteToken: write.WriteToken}))
	must(n.Cache.Get(ctx, &pb.GetRequest{Key: "k"}))
	must(n.Cache.Fill(ctx, &pb.FillRequest{Key: "k", FillToken: load.FillToken, Value: []byte("v")}))
	for range maxWaiting {
		if err := <-outcomes; err != nil {
			t.Fatalf("an admitted waiter: %v", err)
		}
	}
	must(n.Cache.Fetch(ctx, &pb.FetchRequest{Key: "k"}))
}

func TestWhatWouldExplodeIsRefused(t *testing.T) {
	t.Parallel()
	n, ctx := startSmall(t).Nodes[0], t.Context()
	empties := make([]string, 1_100_000)
	refused := func(what string, err error) {
		t.Helper()
		if !fault.Is(err, fault.LimitExceeded) {
			t.Errorf("%s: %v", what, err)
		}
	}
	// Had they been decoded, these would fail for their unknown cache.
	_, err := n.Cache.FetchAll(ctx, &pb.FetchAllRequest{Cache: "none", Keys: empties})
	refused("a unary call", err)
	_, err = n.KV.PutAll(ctx, &pb.PutAllRequest{Cache: "none", Entries: []*pb.PutEntry{{Tags: empties}}})
	refused("a nested list", err)
	_, err = must(n.KV.Scan(ctx, &pb.ScanRequest{Cache: "none", Keys: empties})).Recv()
	refused("a stream", err)
	session := must(connect(ctx, n, hello(t, n)))
	_ = session.Send(&pb.ConnectRequest{Operations: []*pb.Operation{{Cache: "none", Tags: empties}}})
	refused("a session", beat(session))

	must(n.KV.Put(ctx, &pb.PutRequest{Key: "big", Value: make([]byte, 1<<20)}))
	_, err = n.Cache.FetchAll(ctx, &pb.FetchAllRequest{Keys: slices.Repeat([]string{"big"}, 10_000)})
	refused("a reply of 10 GiB", err)
	must(n.Cache.FetchAll(ctx, &pb.FetchAllRequest{Keys: slices.Repeat([]string{"big"}, 10)}))
}
