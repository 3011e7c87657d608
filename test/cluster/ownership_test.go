package cluster_test

import (
	"context"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

// The sessions of an SDK, and of a node that forwards.
const (
	clientSession = pb.SessionService_Connect_FullMethodName
	peerSession   = peerpb.PeerService_Connect_FullMethodName
)

// ask sends one operation on the default cache over a new session with a node.
func ask(t *testing.T, n *testcluster.Node, method string, k pb.OperationKind, key string) error {
	t.Helper()
	ctx, cancel := context.WithCancel(testcluster.Context(t))
	defer cancel()
	stream := must(n.Conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, method))(t)
	op := &pb.Operation{Id: 1, Kind: k, Cache: "default", Key: key}
	for _, req := range []*pb.ConnectRequest{{Hello: &pb.Hello{Node: incarnation(t, n)}}, {Operations: []*pb.Operation{op}}} {
		must(0, stream.SendMsg(req))(t)
	}
	for {
		var resp pb.ConnectResponse
		must(0, stream.RecvMsg(&resp))(t)
		if len(resp.Results) > 0 {
			return fault.Decode(resp.Results[0].Error)
		}
	}
}

func wantNotOwner(t *testing.T, n *testcluster.Node, key string) {
	t.Helper()
	for _, method := range []string{clientSession, peerSession} {
		for _, k := range []pb.OperationKind{kind.Get, kind.Put} {
			wantError(t, ask(t, n, method, k, key), codes.Unavailable, fault.NotOwner, "partition")
		}
	}
}

func serving(t *testing.T, n *testcluster.Node, name string) bool {
	t.Helper()
	resp := must(healthpb.NewHealthClient(n.Conn).Check(testcluster.Context(t), &healthpb.HealthCheckRequest{Service: name}))(t)
	return resp.Status == healthpb.HealthCheckResponse_SERVING
}

func longLease(cfg *service.Config) { cfg.Lease = 10 * time.Minute }

func TestM2NodesThatPointAtEachOtherNeitherLoopNorDeadlock(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Proxied: true, Configure: longLease})
	a, b := c.Nodes[0], c.Nodes[1]
	key := c.KeyOn(b, "k")
	put(t, a, "", key, "v")
	wantNotOwner(t, a, key)
	wantValue(t, b, "", key, "v") // the session's put was not forwarded

	// The partition moves to a, and back to b while b hears nothing from etcd.
	must(a.Admin.Leave(testcluster.Context(t), &pb.LeaveRequest{Node: b.Name()}))(t)
	c.Settle()
	b.ToEtcd.Hold(faultproxy.FromTarget)
	must(a.Admin.Join(testcluster.Context(t), &pb.JoinRequest{Node: b.Name()}))(t)
	testcluster.Eventually(t, "the hand-over", func() bool { return ownerSeenBy(t, a, key) == b.Name() })
	if got := ownerSeenBy(t, b, key); got != a.Name() {
		t.Fatalf("the views do not disagree: b sees the owner %q", got)
	}

	waiting, ctx := make(chan error, 2), testcluster.Context(t)
	for _, n := range c.Nodes {
		go func() { waiting <- errOf(n.KV.Put(ctx, &pb.PutRequest{Key: key, Value: []byte("w")})) }()
	}
	wantNotOwner(t, a, key)
	wantError(t, ask(t, b, peerSession, kind.Get, key), codes.Unavailable, fault.NotOwner, "partition")
	for _, n := range c.Nodes {
		brief, cancel := context.WithTimeout(ctx, 300*time.Millisecond)
		_, err := n.Cache.Get(brief, &pb.GetRequest{Key: key})
		cancel()
		if code := status.Code(err); code != codes.Unavailable && code != codes.DeadlineExceeded {
			t.Fatalf("a get through %s: %v, want it to give up", n.Name(), err)
		}
	}

	b.ToEtcd.Heal()
	for _, n := range c.Nodes {
		must(0, <-waiting)(t)
		wantValue(t, n, "", key, "w")
	}
}

func TestCutOffNodeStopsBeforeItsSuccessorStartsAndRejoinsEmpty(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Proxied: true, Configure: longLease})
	successor, cut := c.Nodes[0], c.Add(func(cfg *service.Config) { cfg.Lease = 4500 * time.Millisecond })
	c.Settle()
	seen := members(t, successor)
	if a, b := seen[successor.Name()].Lease.AsDuration(), seen[cut.Name()].Lease.AsDuration(); a != 10*time.Minute || b != 5*time.Second {
		t.Fatalf("the leases are %v and %v, want each node's own in whole seconds", a, b)
	}
	rewritten, untouched, elsewhere := c.KeyOn(cut, "a"), c.KeyOn(cut, "b"), c.KeyOn(successor, "c")
	for _, key := range []string{rewritten, untouched, elsewhere} {
		put(t, cut, "", key, "old")
	}
	before := incarnation(t, cut)
	must(0, ask(t, cut, clientSession, kind.Get, rewritten))(t)

	cut.ToEtcd.Hold(faultproxy.Both)
	testcluster.Eventually(t, "the successor to serve", func() bool {
		// In this order, two answers would prove that the owners overlapped.
		started := ask(t, successor, clientSession, kind.Get, rewritten) == nil
		if ask(t, cut, clientSession, kind.Get, rewritten) == nil && started {
			t.Fatal("two owners")
		}
		return started
	})
	wantError(t, ask(t, cut, clientSession, kind.Put, rewritten), codes.Unavailable, fault.NotOwner, "cannot confirm its lease")
	testcluster.Eventually(t, "NOT_SERVING", func() bool { return !serving(t, cut, "") })
	put(t, successor, "", rewritten, "new")
	brief, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if got, _ := cut.Cache.Get(brief, &pb.GetRequest{Key: rewritten}); string(got.GetValue()) == "old" {
		t.Fatal("the node that is cut off served its stale copy")
	}

	cut.ToEtcd.Heal()
	testcluster.Eventually(t, "a new incarnation", func() bool { id := incarnation(t, cut); return id != 0 && id != before })
	c.Settle()
	testcluster.Eventually(t, "SERVING", func() bool { return serving(t, cut, "") })
	if c.Owner(untouched) != cut {
		t.Fatal("the node did not get its partitions back")
	}
	wantValue(t, cut, "", untouched, miss)
	wantValue(t, cut, "", rewritten, "new")
	wantValue(t, cut, "", elsewhere, "old")
}

func TestNodeWhoseLeaseSurvivesAnEtcdOutageResumesWithItsData(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Proxied: true})
	n := c.Nodes[0]
	put(t, n, "", "k", "v")
	c.StopEtcd()
	_, err := n.Admin.DeleteCache(t.Context(), &pb.DeleteCacheRequest{Cache: "other"})
	wantError(t, err, codes.Unavailable, fault.EtcdUnavailable, "etcd")
	testcluster.Eventually(t, "NOT_SERVING", func() bool { return !serving(t, n, "") })
	_, err = n.Cache.Get(t.Context(), &pb.GetRequest{Key: "k"})
	wantError(t, err, codes.Unavailable, fault.Unreachable, "lease")
	c.StartEtcd()
	wantValue(t, n, "", "k", "v")
}
