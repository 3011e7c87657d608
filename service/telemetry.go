package service

import (
	"context"
	"errors"
	"net/http"
	"net/http/pprof"
	"runtime/debug"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/owner"
	"github.com/freshline-cache/freshline/internal/statuspage"
	"github.com/freshline-cache/freshline/internal/telemetry"
	"github.com/freshline-cache/freshline/internal/tracing"
	"github.com/freshline-cache/freshline/membership"
)

// EventKind is what happened in an Event. Its values are those of the event label
// of freshline_ring_events_total.
type EventKind string

// The kinds of event.
const (
	// EventStarted: Start is about to return.
	EventStarted = EventKind(telemetry.Started)
	// EventJoined: the node has become a member, before it has started and again
	// after each lost lease.
	EventJoined = EventKind(telemetry.Joined)
	// EventNodeAdded: another node has become a member, after this one did.
	EventNodeAdded = EventKind(telemetry.NodeAdded)
	// EventNodeRemoved: another node has stopped, or its lease has run out.
	EventNodeRemoved = EventKind(telemetry.NodeRemoved)
	// EventLeaseLost: the node drops all that it holds, and will join again.
	EventLeaseLost = EventKind(telemetry.LeaseLost)
	// EventStopped: the node has stopped. No event follows.
	EventStopped = EventKind(telemetry.Stopped)
)

// Event is a change of the ring, as one node sees it.
type Event struct {
	Kind EventKind
	// Node and Address are those of the node that was added or removed, and
	// otherwise this node's.
	Node, Address string
	Time          time.Time
}

// MetricsHandler serves the node's Prometheus metrics, for a program that has an
// HTTP server of its own. It checks no token.
func (n *Node) MetricsHandler() http.Handler { return n.telemetry.Handler() }

func (n *Node) startTelemetry() {
	n.tracer = tracing.New(n.cfg.TracerProvider)
	cfg := telemetry.Config{Version: moduleVersion(), MaxMemory: n.cfg.MaxMemory, Tracer: n.tracer, Gate: n.gate, Current: n.current.Load, Ready: n.ready}
	if n.cfg.OnEvent != nil {
		cfg.Hook = n.callHook
	}
	n.telemetry = telemetry.New(cfg)
}

func (n *Node) callHook(e telemetry.Event) {
	defer func() {
		if cause := recover(); cause != nil {
			n.log.Error("OnEvent panicked", "panic", cause, "stack", string(debug.Stack()))
		}
	}()
	n.cfg.OnEvent(Event{Kind: EventKind(e.Kind), Node: e.Node, Address: e.Address, Time: e.Time})
}

// emit reports an event about this node.
func (n *Node) emit(kind telemetry.EventKind) { n.telemetry.Emit(kind, n.cfg.Name, n.cfg.Advertise) }

func (n *Node) memberChanged(m membership.Member, added bool) {
	switch {
	case m.Name == n.cfg.Name: // that is told as joined, lease lost or stopped
	case added:
		n.telemetry.Emit(telemetry.NodeAdded, m.Name, m.Address)
	default:
		n.telemetry.Emit(telemetry.NodeRemoved, m.Name, m.Address)
	}
}

func (n *Node) routeTelemetry(mux *http.ServeMux) {
	mux.Handle("GET /metrics", n.MetricsHandler())
	mux.Handle("GET /{$}", statuspage.Page(http.StatusOK))
	mux.Handle("GET /status.json", statuspage.Data(statuspage.Config{
		Node: n.cfg.Name, Cluster: n.cfg.Cluster, Version: moduleVersion(), MaxMemory: n.cfg.MaxMemory, Current: n.current.Load,
	}))
	if n.cfg.Pprof {
		// Not cmdline: a program's arguments may hold secrets.
		mux.HandleFunc("GET /debug/pprof/", pprof.Index)
		mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
		mux.HandleFunc("GET /debug/pprof/trace", pprof.Trace)
	}
}

// askForToken refuses an unknown caller of the node's own HTTP port. At / the
// refusal's body is the status page, which holds no figures and asks for a token.
// Its requests get no challenge that would open the browser's own dialog.
func (n *Node) askForToken(w http.ResponseWriter, r *http.Request, err error) {
	if n.cfg.TokenFile == "" || (r.URL.Path != "/" && r.URL.Path != "/status.json") {
		challenge(w, r, err)
		return
	}
	w.Header().Set("WWW-Authenticate", `Bearer realm="freshline"`)
	if r.URL.Path == "/" {
		statuspage.Page(http.StatusUnauthorized).ServeHTTP(w, r)
	} else {
		http.Error(w, err.Error(), http.StatusUnauthorized)
	}
}

// run runs an operation, in a span if its sender is in a trace.
func (s *session) run(call owner.Call, res *pb.Result) error {
	if call.Op.Traceparent == "" {
		return s.runIn(s.ctx, call, res)
	}
	return s.runTraced(call, res)
}

func (s *session) runTraced(call owner.Call, res *pb.Result) (err error) {
	var (
		began = time.Now()
		def   *pb.CacheDefinition
		ctx   context.Context
		span  tracing.Span
	)
	if cache, err := s.in.Front.Cache(call.Op.Cache); err == nil {
		def = cache.Definition
	}
	if !call.Inline {
		ctx, span = s.tracer.Server(s.ctx, call.Op, began)
		err = s.runIn(ctx, call, res)
	} else if err = s.runIn(s.ctx, call, res); !errors.Is(err, owner.ErrWouldBlock) {
		// The span is made afterwards, since an attempt that would block gets none.
		_, span = s.tracer.Server(s.ctx, call.Op, began)
	}
	span.EndOperation(def, res, err)
	return err
}
