// Package cluster_test checks membership, cache definitions and limits on real nodes.
package cluster_test

import (
	"strings"
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/grpc/codes"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func errOf[T any](_ T, err error) error { return err }

func put(t *testing.T, n *testcluster.Node, cache, key, value string) {
	t.Helper()
	must(n.KV.Put(testcluster.Context(t), &pb.PutRequest{Cache: cache, Key: key, Value: []byte(value)}))(t)
}

func get(t *testing.T, n *testcluster.Node, cache, key string) *pb.GetResponse {
	t.Helper()
	return must(n.Cache.Get(testcluster.Context(t), &pb.GetRequest{Cache: cache, Key: key}))(t)
}

const miss = ""

func wantValue(t *testing.T, n *testcluster.Node, cache, key, want string) {
	t.Helper()
	if got := get(t, n, cache, key); got.Found != (want != miss) || string(got.Value) != want {
		t.Fatalf("%s gives %q (found: %v) for %q, want %q", n.Name(), got.Value, got.Found, key, want)
	}
}

func size(t *testing.T, n *testcluster.Node, cache string) int {
	t.Helper()
	return int(must(n.Cache.EstimateSize(testcluster.Context(t), &pb.EstimateSizeRequest{Cache: cache}))(t).Size)
}

func wantError(t *testing.T, err error, code codes.Code, reason fault.Reason, cause string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want %s", reason)
	}
	if e := fault.From(err); e.Code != code || e.Reason != reason || !strings.Contains(e.Message, cause) || len(e.Message) > 1000 {
		t.Fatalf("got %v %s %.1000q, want %v %s naming %q", e.Code, e.Reason, e.Message, code, reason, cause)
	}
}

// members returns the nodes as one of them sees them.
func members(t *testing.T, n *testcluster.Node) map[string]*pb.Node {
	t.Helper()
	byName := map[string]*pb.Node{}
	for _, m := range must(n.Admin.ListNodes(testcluster.Context(t), &pb.ListNodesRequest{}))(t).Nodes {
		byName[m.Name] = m
	}
	return byName
}

// ownerSeenBy returns the name of a key's owner in a node's view, if it has one.
func ownerSeenBy(t *testing.T, n *testcluster.Node, key string) string {
	found, _ := n.Admin.FindNode(testcluster.Context(t), &pb.FindNodeRequest{Key: key})
	return found.GetNode()
}

func incarnation(t *testing.T, n *testcluster.Node) uint64 {
	resp, _ := pb.NewSessionServiceClient(n.Conn).GetRing(testcluster.Context(t), &pb.GetRingRequest{})
	for _, m := range resp.GetRing().GetNodes() {
		if m.Name == n.Name() {
			return m.Id
		}
	}
	return 0
}
