package security_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func TestStrangersAskingForHealthCrowdOutNobody(t *testing.T) {
	t.Parallel()
	const memory, watches, checks = 128 << 20, 128, 2048
	n, ctx := start(t, service.Config{TokenFile: file(t, tokens), MaxMemory: memory}), patient(t)
	stranger, writer := n.dial(t, "", nil), n.dial(t, "writer", nil)
	health := healthpb.NewHealthClient(stranger)
	watch := func(name string) error {
		_, err := must(health.Watch(ctx, &healthpb.HealthCheckRequest{Service: name}))(t).Recv()
		return err
	}
	long := strings.Repeat("s", 2<<10)
	if _, err := health.Check(ctx, &healthpb.HealthCheckRequest{Service: long}); status.Code(err) != codes.InvalidArgument {
		t.Errorf("a check of a long name: %v", err)
	}
	if err := watch(long); status.Code(err) != codes.InvalidArgument {
		t.Errorf("a watch of a long name: %v", err)
	}
	for i := range watches {
		if err := watch(""); err != nil {
			t.Fatalf("watch %d: %v", i, err)
		}
	}
	if err := watch(""); status.Code(err) != codes.ResourceExhausted {
		t.Errorf("a watch too many: %v", err)
	}
	must(health.Check(ctx, &healthpb.HealthCheckRequest{}))(t)
	scraped := func(series string) bool {
		w := httptest.NewRecorder()
		n.MetricsHandler().ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodGet, "/metrics", nil))
		return strings.Contains(w.Body.String(), "freshline_admission_refusals_total"+series+"\n")
	}
	if !scraped(`{bound="places",class="health_watch"} 1`) {
		t.Error("the refused watch was not counted")
	}

	// Each of these checks keeps its place, since its request never comes.
	for range checks + 1 {
		must(stranger.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true}, healthpb.Health_Check_FullMethodName))(t)
	}
	testcluster.Eventually(t, "a refused check", func() bool { return scraped(`{bound="places",class="health_check"} 1`) })

	cache, locks := pb.NewCacheServiceClient(writer), pb.NewLockServiceClient(writer)
	must(cache.Fetch(ctx, &pb.FetchRequest{Cache: "users", Key: "k"}))(t)
	write := must(cache.BeginWrite(ctx, &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{{Cache: "users", Key: "w"}}}))(t)
	must(cache.EndWrite(ctx, &pb.EndWriteRequest{WriteToken: write.WriteToken}))(t)
	lock := must(locks.Acquire(ctx, &pb.AcquireRequest{Cache: "users", Keys: []string{"l"}}))(t)
	must(locks.Release(ctx, &pb.ReleaseRequest{LockToken: lock.LockToken}))(t)
}

func TestWhatNoRequestCouldAllowIsRefusedUnread(t *testing.T) {
	t.Parallel()
	n, ctx := start(t, service.Config{TokenFile: file(t, tokens)}), patient(t)
	for _, c := range [][2]string{
		{"root", peerpb.PeerService_FillLocal_FullMethodName},
		{"monitor", pb.CacheService_Get_FullMethodName},
		{"monitor", pb.AdminService_ListNodes_FullMethodName},
		{"monitor", pb.SessionService_Connect_FullMethodName},
	} {
		call := must(n.dial(t, c[0], nil).NewStream(ctx, &grpc.StreamDesc{ClientStreams: true}, c[1]))(t)
		if err := call.RecvMsg(&pb.GetResponse{}); status.Code(err) != codes.PermissionDenied {
			t.Errorf("%s as %s: %v", c[1], c[0], err)
		}
	}
}
