package cluster_test

import (
	"fmt"
	"slices"
	"testing"

	"google.golang.org/grpc/codes"
	reflectionpb "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/known/emptypb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
	"github.com/freshline-cache/freshline/shard"
)

func TestJoinAndLeaveMovePartitionsWithTheirEntries(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Configure: longLease, Caches: `caches: [{name: two, levels: [{kind: partitioned, owners: 2}]}]`})
	a, b := c.Nodes[0], c.Add(func(cfg *service.Config) { cfg.ClientOnly = true })
	c.Settle()
	for i := range 40 {
		put(t, b, "two", fmt.Sprint(i), "v")
	}
	if m := members(t, a)[b.Name()]; !m.ClientOnly || m.Partitions+m.Backups != 0 || m.Address != b.Addr() {
		t.Fatalf("the client-only node is listed as %v", m)
	}
	wantError(t, errOf(b.Admin.Leave(testcluster.Context(t), &pb.LeaveRequest{Node: a.Name()})), codes.FailedPrecondition, fault.LastNode, a.Name())

	must(b.Admin.Join(testcluster.Context(t), &pb.JoinRequest{}))(t)
	c.Settle()
	if seen := members(t, b); seen[a.Name()].Partitions+seen[b.Name()].Partitions != 64 || seen[b.Name()].Partitions != seen[a.Name()].Backups {
		t.Fatalf("after Join the nodes are %v", seen)
	}
	key := c.KeyOn(b, "k")
	for _, n := range c.Nodes {
		found := must(n.Admin.FindNode(testcluster.Context(t), &pb.FindNodeRequest{Cache: "two", Key: key}))(t)
		if found.Node != b.Name() || found.Address != b.Addr() || !slices.Equal(found.Backups, []string{a.Name()}) ||
			int(found.Partition) != shard.Partition(shard.Hash(key), 64) {
			t.Fatalf("FindNode gives %v", found)
		}
	}

	must(a.Admin.Leave(testcluster.Context(t), &pb.LeaveRequest{}))(t)
	if m := members(t, a)[a.Name()]; !m.ClientOnly || m.Partitions+m.Backups != 0 {
		t.Fatalf("after Leave the node is %v", m)
	}
	for i := range 40 {
		wantValue(t, a, "two", fmt.Sprint(i), "v")
	}
}

func TestOfTwoNodesThatLeaveAtOnceOneStays(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Configure: longLease})
	errs, ctx := make([]error, 2), testcluster.Context(t)
	testcluster.Parallel(2, func(i int) { _, errs[i] = c.Nodes[i].Admin.Leave(ctx, &pb.LeaveRequest{}) })
	if errs[0] != nil {
		slices.Reverse(errs)
	}
	must(0, errs[0])(t)
	wantError(t, errs[1], codes.FailedPrecondition, fault.LastNode, "last one")
}

func TestEveryServiceIsReflectedHealthyAndSurvivesEmptyRequests(t *testing.T) {
	t.Parallel()
	n := testcluster.Start(t, testcluster.Options{Configure: longLease}).Nodes[0]
	stream := must(reflectionpb.NewServerReflectionClient(n.Conn).ServerReflectionInfo(testcluster.Context(t)))(t)
	must(0, stream.Send(&reflectionpb.ServerReflectionRequest{MessageRequest: &reflectionpb.ServerReflectionRequest_ListServices{}}))(t)
	refusals := []codes.Code{codes.InvalidArgument, codes.NotFound, codes.FailedPrecondition}
	var called []string
	for _, s := range must(stream.Recv())(t).GetListServicesResponse().GetService() {
		if !serving(t, n, s.Name) {
			t.Errorf("%s is not SERVING", s.Name)
		}
		must(0, stream.Send(&reflectionpb.ServerReflectionRequest{
			MessageRequest: &reflectionpb.ServerReflectionRequest_FileContainingSymbol{FileContainingSymbol: s.Name},
		}))(t)
		if failure := must(stream.Recv())(t).GetErrorResponse(); failure != nil {
			t.Errorf("reflection cannot describe %s: %v", s.Name, failure)
		}
		methods := must(protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName(s.Name)))(t).(protoreflect.ServiceDescriptor).Methods()
		for i := range methods.Len() {
			m := methods.Get(i)
			if m.IsStreamingClient() || m.IsStreamingServer() {
				continue
			}
			path := fmt.Sprintf("/%s/%s", s.Name, m.Name())
			called = append(called, path)
			if err := n.Conn.Invoke(testcluster.Context(t), path, &emptypb.Empty{}, &emptypb.Empty{}); err != nil {
				if e := fault.From(err); e.Reason == "" || !slices.Contains(refusals, e.Code) {
					t.Errorf("%s: %v", path, err)
				}
			}
		}
	}
	for _, want := range []string{pb.CacheService_Get_FullMethodName, pb.KeyValueService_Put_FullMethodName, pb.AdminService_Leave_FullMethodName} {
		if !slices.Contains(called, want) {
			t.Errorf("reflection does not list %s", want)
		}
	}
}
