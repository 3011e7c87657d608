// Package overload tests what a node does with more work than it has room for.
package overload

import (
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// The bounds of a node with the least memory.
const (
	leastMemory = 64 << 20
	maxSessions = 128
	maxWaiting  = 1024
)

func startSmall(tb testing.TB) *testcluster.Cluster {
	return testcluster.Start(tb, testcluster.Options{Configure: func(c *service.Config) { c.MaxMemory = leastMemory }})
}

func hello(tb testing.TB, n *testcluster.Node) *pb.ConnectRequest {
	ring := must(pb.NewSessionServiceClient(n.Conn).GetRing(tb.Context(), &pb.GetRingRequest{})).Ring
	return &pb.ConnectRequest{Hello: &pb.Hello{Node: ring.Nodes[0].Id}}
}

func overloaded(err error) bool {
	return status.Code(err) == codes.ResourceExhausted && fault.Is(err, fault.Overloaded)
}
