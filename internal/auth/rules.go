package auth

import (
	"cmp"
	"slices"
	"strings"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/token"
)

const peerService = "freshline.peer.v1.PeerService"

// Public reports whether a method needs no caller.
func Public(method string) bool {
	return method == healthpb.Health_Check_FullMethodName || method == healthpb.Health_Watch_FullMethodName ||
		method == healthpb.Health_List_FullMethodName
}

// Method refuses an RPC that the caller may not make whatever its request, which
// then need not be read. Call has the last word.
func (c *Caller) Method(method string) error {
	if strings.HasPrefix(method, "/"+peerService+"/") {
		return c.NeedOnAll(Node, "the peer service")
	}
	if r := c.rights.Load(); !r.onAnyCache() {
		return fault.New(fault.PermissionDenied, "%s may only monitor, on the HTTP port; grant it a right on a cache in the nodes' token file", r.name)
	}
	return nil
}

// Call refuses an RPC that the caller may not make, and one that has no rule. The
// request is nil for a call that streams its requests.
func (c *Caller) Call(method string, request any) error {
	switch service, _, _ := strings.Cut(strings.TrimPrefix(method, "/"), "/"); service {
	case peerService:
		return c.NeedOnAll(Node, "the peer service")
	case "grpc.reflection.v1.ServerReflection", "grpc.reflection.v1alpha.ServerReflection":
		return nil
	}
	if method == pb.SessionService_Connect_FullMethodName {
		return nil // each operation is checked
	}
	switch req := request.(type) {
	case *pb.ListCachesRequest, *pb.ListNodesRequest, *pb.GetRingRequest:
		return nil // see Redact
	case *pb.GetRequest, *pb.FetchRequest, *pb.FetchAllRequest, *pb.EstimateSizeRequest,
		*pb.HasRequest, *pb.GetTtlRequest, *pb.TouchRequest, *pb.GetAllRequest, *pb.ScanRequest, *pb.CountAllRequest, *pb.WatchRequest,
		*pb.GetCacheRequest, *pb.InfoRequest, *pb.FindNodeRequest:
		return c.need(Read, req.(inCache).GetCache())
	case *pb.FillRequest, *pb.FillAllRequest, *pb.AbandonRequest, *pb.UpdateRequest, *pb.RemoveRequest, *pb.InvalidateRequest,
		*pb.PutRequest, *pb.PutAllRequest, *pb.TakeRequest, *pb.ExpireRequest, *pb.IncrementRequest, *pb.DeleteAllRequest,
		*pb.AcquireRequest:
		return c.need(Write, req.(inCache).GetCache())
	case *pb.ExecuteRequest:
		return c.Operation(req.Operation)
	case *pb.BeginWriteRequest:
		return cmp.Or(writeAll(c, req.Targets), c.write(req.WriteToken))
	case *pb.RenewWriteRequest:
		return c.write(req.WriteToken)
	case *pb.EndWriteRequest:
		return cmp.Or(writeAll(c, req.Entries), c.write(req.WriteToken))
	case *pb.RenewRequest:
		return c.lock(req.LockToken)
	case *pb.CommitRequest:
		return c.lock(req.LockToken)
	case *pb.ReleaseRequest:
		if req.Unanswered != nil {
			return cmp.Or(c.need(Write, req.Unanswered.Cache), c.lock(req.LockToken))
		}
		return c.lock(req.LockToken)
	case *pb.ApplyCacheRequest:
		return c.define(req.Cache)
	case *pb.DeleteCacheRequest:
		return c.need(Admin, req.Cache)
	case *pb.JoinRequest, *pb.LeaveRequest:
		return c.NeedOnAll(Admin, "changing the ring")
	}
	return fault.New(fault.PermissionDenied, "no right allows %.200q", method)
}

// Operation refuses an operation that the caller may not run. It turns the fetch
// of a caller that cannot fill into a get, so that nobody waits for its load.
func (c *Caller) Operation(op *pb.Operation) error {
	if c.Has(Write, op.GetCache()) {
		return nil
	}
	if !kind.Reads(op.GetKind()) {
		return c.need(Write, op.GetCache())
	}
	if op.Kind == kind.Fetch {
		op.Kind, op.WaitNanos, op.ReportLoading = kind.Get, 0, false
	}
	return c.need(Read, op.Cache)
}

type inCache interface{ GetCache() string }

func writeAll[T inCache](c *Caller, items []T) error {
	for _, item := range items {
		if err := c.need(Write, item.GetCache()); err != nil {
			return err
		}
	}
	return nil
}

// write and lock check the caches inside a token, which its holder can rewrite.
// An empty token names none, and is the handler's to refuse.
func (c *Caller) write(writeToken []byte) error {
	if len(writeToken) == 0 {
		return nil
	}
	w, err := token.DecodeWrite(writeToken)
	for _, t := range w.Targets {
		if err := c.need(Write, t.Cache); err != nil {
			return err
		}
	}
	return err
}

func (c *Caller) lock(lockToken []byte) error {
	if len(lockToken) == 0 {
		return nil
	}
	l, err := token.DecodeLock(lockToken)
	if err != nil {
		return err
	}
	return c.need(Write, l.Cache)
}

// define keeps addresses from the admin of one cache: nodes would connect to
// them, and send the Redis password.
func (c *Caller) define(def *pb.CacheDefinition) error {
	if stored, err := cachedef.Normalize(def); err == nil {
		def = stored
	}
	if def.GetSource() != "" || slices.ContainsFunc(def.GetLevels(), func(l *pb.LevelDefinition) bool { return l.GetUrl() != "" }) {
		return c.NeedOnAll(Admin, "a definition with a source or a Redis address")
	}
	return c.need(Admin, def.GetName())
}
