package security_test

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testsource"
	"github.com/freshline-cache/freshline/service"
)

// ladder lists callers by their rights on the cache "users", lowest first.
func ladder() []string {
	return []string{"", "unknown", "outsider", "reader", "writer", "admin", "root", "node"}
}

// leastFor returns the lowest caller that may make a call.
func leastFor(m protoreflect.MethodDescriptor) (caller string, known bool) {
	switch m.Parent().Name() {
	case "Health":
		return "", true
	case "ServerReflection":
		return "outsider", true
	case "PeerService":
		return "node", true
	}
	for caller, calls := range map[string]string{
		"outsider": "ListCaches ListNodes GetRing Connect",
		"reader":   "Get Fetch FetchAll EstimateSize Has GetTtl Touch GetAll Scan CountAll Watch GetCache Info FindNode",
		"writer": "Fill FillAll Abandon Update Remove Invalidate BeginWrite RenewWrite EndWrite Put PutAll Take Expire Increment " +
			"DeleteAll Acquire Renew Release Commit Execute",
		"admin": "ApplyCache DeleteCache",
		"root":  "Join Leave",
	} {
		if slices.Contains(strings.Fields(calls), string(m.Name())) {
			return caller, true
		}
	}
	return "", false
}

func servedMethods() (methods []protoreflect.MethodDescriptor) {
	protoregistry.GlobalFiles.RangeFiles(func(f protoreflect.FileDescriptor) bool {
		for i := range f.Services().Len() {
			s := f.Services().Get(i)
			ours := strings.HasPrefix(string(s.FullName()), "freshline.") && s.Name() != "SourceService"
			for j := 0; j < s.Methods().Len() && (ours || s.Name() == "Health" || s.Name() == "ServerReflection"); j++ {
				methods = append(methods, s.Methods().Get(j))
			}
		}
		return true
	})
	return methods
}

func empty(t *testing.T, d protoreflect.MessageDescriptor) protoreflect.Message {
	return must(protoregistry.GlobalTypes.FindMessageByName(d.FullName()))(t).New()
}

// aim makes a request concern the cache "users" and no other.
func aim(m protoreflect.Message, writeToken, lockToken []byte) proto.Message {
	switch req := m.Interface().(type) {
	case *pb.ApplyCacheRequest:
		req.DryRun, req.Cache = true, &pb.CacheDefinition{Name: "users", Levels: []*pb.LevelDefinition{{Kind: "partitioned"}}}
		return req
	case *pb.BeginWriteRequest:
		req.Targets = []*pb.WriteTarget{{Cache: "users", Key: "begun"}}
		return req
	case *pb.ExecuteRequest:
		req.Operation = &pb.Operation{Kind: kind.Put, Cache: "users", Key: "k"}
		return req
	}
	for name, value := range map[protoreflect.Name]any{
		"cache": "users", "key": "k", "value": []byte(secret + "value"), "write_token": writeToken, "lock_token": lockToken,
	} {
		if field := m.Descriptor().Fields().ByName(name); field != nil {
			m.Set(field, protoreflect.ValueOf(value))
		}
	}
	return m.Interface()
}

// invoke makes any kind of call, as far as its first response.
func invoke(t *testing.T, conn *grpc.ClientConn, m protoreflect.MethodDescriptor, req proto.Message) error {
	ctx, cancel := context.WithCancel(patient(t))
	defer cancel()
	desc := &grpc.StreamDesc{ClientStreams: m.IsStreamingClient(), ServerStreams: m.IsStreamingServer()}
	stream := must(conn.NewStream(ctx, desc, "/"+string(m.Parent().FullName())+"/"+string(m.Name())))(t)
	_, _ = stream.SendMsg(req), stream.CloseSend() // a failure shows when receiving
	if err := stream.RecvMsg(empty(t, m.Output()).Interface()); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func TestEveryCallNeedsItsRight(t *testing.T) {
	t.Parallel()
	n := start(t, service.Config{TokenFile: file(t, tokens)})
	conns := map[string]*grpc.ClientConn{}
	for _, name := range ladder() {
		conns[name] = n.dial(t, name, nil)
	}
	w := must(pb.NewCacheServiceClient(conns["root"]).BeginWrite(patient(t), &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{{Cache: "users", Key: "w"}}}))(t)
	l := must(pb.NewLockServiceClient(conns["root"]).Acquire(patient(t), &pb.AcquireRequest{Cache: "users", Keys: []string{"l"}}))(t)
	methods := servedMethods()
	if len(methods) < 50 {
		t.Fatalf("found only %d methods", len(methods))
	}
	last := slices.IndexFunc(methods, func(m protoreflect.MethodDescriptor) bool { return m.Name() == "DeleteCache" })
	for _, m := range slices.Concat(methods[:last], methods[last+1:], methods[last:last+1]) {
		least, known := leastFor(m)
		if !known {
			t.Errorf("%s: say in leastFor which right it needs", m.FullName())
			continue
		}
		for rank, name := range ladder() {
			err := invoke(t, conns[name], m, aim(empty(t, m.Input()), w.WriteToken, l.LockToken))
			var got, want fault.Reason
			if fault.Is(err, fault.Unauthenticated) || fault.Is(err, fault.PermissionDenied) || fault.Is(err, fault.Internal) {
				got = fault.From(err).Reason
			}
			if rank < slices.Index(ladder(), least) {
				if want = fault.PermissionDenied; rank < 2 {
					want = fault.Unauthenticated
				}
			}
			if got != want || (err != nil && strings.Contains(err.Error(), secret)) {
				t.Errorf("%s as %q: got %v, want refusal %q", m.FullName(), name, err, want)
			}
		}
	}
	if n.logged("finished call") == 0 {
		t.Error("calls were not logged, so the search of the log for secrets proves nothing")
	}
	must(healthpb.NewHealthClient(conns[""]).Check(patient(t), &healthpb.HealthCheckRequest{}))(t)
}

func TestRightsReachInsideRequests(t *testing.T) {
	t.Parallel()
	n, ctx := start(t, service.Config{TokenFile: file(t, tokens)}), patient(t)
	root, writer, admin := n.dial(t, "root", nil), n.dial(t, "writer", nil), pb.NewAdminServiceClient(n.dial(t, "admin", nil))
	cache, mine, theirs := pb.NewCacheServiceClient(writer), &pb.WriteTarget{Cache: "users", Key: "k"}, &pb.WriteTarget{Cache: "other", Key: "k"}
	both := must(pb.NewCacheServiceClient(root).BeginWrite(ctx, &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{mine, theirs}}))(t).WriteToken
	own := must(cache.BeginWrite(ctx, &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{mine}}))(t).WriteToken
	define := func(source string, level *pb.LevelDefinition) error {
		return errOf(admin.ApplyCache(ctx, &pb.ApplyCacheRequest{DryRun: true, Cache: &pb.CacheDefinition{Name: "users", Source: source, Levels: []*pb.LevelDefinition{level}}}))
	}
	for name, err := range map[string]error{
		"a second target":   errOf(cache.BeginWrite(ctx, &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{mine, theirs}})),
		"adding to a write": errOf(cache.BeginWrite(ctx, &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{mine}, WriteToken: both})),
		"ending a write":    errOf(cache.EndWrite(ctx, &pb.EndWriteRequest{WriteToken: both})),
		"an entry":          errOf(cache.EndWrite(ctx, &pb.EndWriteRequest{WriteToken: own, Committed: true, Entries: []*pb.WriteEntry{{Cache: "other", Key: "k"}}})),
		"a withdrawal":      errOf(pb.NewLockServiceClient(writer).Release(ctx, &pb.ReleaseRequest{Unanswered: &pb.AcquireRequest{Cache: "other", All: true}})),
		"the default cache": put(t, writer, "", "k"),
		"an unknown cache":  put(t, writer, "nowhere", "k"),
		"a source":          define("127.0.0.1:1", &pb.LevelDefinition{Kind: "partitioned"}),
		"a Redis address":   define("", &pb.LevelDefinition{Kind: "redis", Url: "redis://127.0.0.1:1"}),
	} {
		t.Run(name, func(t *testing.T) { wantReason(t, err, fault.PermissionDenied) })
	}
	wantReason(t, errOf(cache.RenewWrite(ctx, &pb.RenewWriteRequest{WriteToken: own[1:]})), fault.MalformedToken)
}

func TestListingsShowOnlyReadableCaches(t *testing.T) {
	t.Parallel()
	n := start(t, service.Config{TokenFile: file(t, tokens)})
	for _, c := range []struct {
		name              string
		caches, nonstrict int
	}{{"writer", 1, 0}, {"root", 4, 1}} {
		conn := n.dial(t, c.name, nil)
		list := must(pb.NewAdminServiceClient(conn).ListCaches(patient(t), &pb.ListCachesRequest{}))(t).Caches
		ring := must(pb.NewSessionServiceClient(conn).GetRing(patient(t), &pb.GetRingRequest{}))(t).Ring
		if pushed := connect(t, conn).ring; len(list) != c.caches || len(ring.NonstrictCaches) != c.nonstrict || len(pushed.NonstrictCaches) != c.nonstrict {
			t.Errorf("%s sees %v, %v and %v", c.name, list, ring.NonstrictCaches, pushed.NonstrictCaches)
		}
	}
}

func TestAReadersFetchBeginsNoLoad(t *testing.T) {
	t.Parallel()
	n, ctx := start(t, service.Config{TokenFile: file(t, tokens)}), patient(t)
	conn, root := n.dial(t, "reader", nil), n.dial(t, "root", nil)
	reader, filler := pb.NewCacheServiceClient(conn), pb.NewCacheServiceClient(root)
	fetch := func() *pb.Operation {
		return &pb.Operation{Kind: kind.Fetch, Cache: "users", Key: "k", ReportLoading: true}
	}
	request := &pb.FetchRequest{Cache: "users", Key: "k", Wait: durationpb.New(testcluster.Patience / 6)}
	if got := slices.Concat(
		must(reader.Fetch(ctx, request))(t).FillToken,
		must(reader.FetchAll(ctx, &pb.FetchAllRequest{Cache: "users", Keys: []string{"k"}}))(t).Results[0].FillToken,
		must(pb.NewSessionServiceClient(conn).Execute(ctx, &pb.ExecuteRequest{Operation: fetch()}))(t).Result.Token,
		connect(t, conn).do(t, fetch()).Token,
	); len(got) > 0 {
		t.Fatal("a reader was given a fill token")
	}
	res := connect(t, root).do(t, fetch())
	if res.Loading || len(res.Token) == 0 {
		t.Fatalf("a writer's fetch got %v, want a token", res)
	}
	must(filler.Fill(ctx, &pb.FillRequest{Cache: "users", Key: "k", FillToken: res.Token, Absent: true, Ttl: durationpb.New(testcluster.Patience)}))(t)
	if !must(reader.Fetch(ctx, request))(t).Absent {
		t.Error("a reader does not see a cached absence")
	}

	def := &pb.CacheDefinition{Name: "sourced", Source: testsource.Start(t), Levels: []*pb.LevelDefinition{{Kind: "partitioned"}}}
	must(pb.NewAdminServiceClient(root).ApplyCache(ctx, &pb.ApplyCacheRequest{Cache: def}))(t)
	must(filler.Update(ctx, &pb.UpdateRequest{Cache: "sourced", Key: "k", Value: []byte(secret)}))(t)
	must(filler.Invalidate(ctx, &pb.InvalidateRequest{Cache: "sourced", All: true}))(t)
	if got := must(reader.Fetch(ctx, &pb.FetchRequest{Cache: "sourced", Key: "k"}))(t); string(got.Value) != secret {
		t.Errorf("a reader's fetch did not reach the source: %v", got)
	}
}
