// Package service runs a Freshline node inside a Go program. It is what
// `freshline serve` runs.
//
//	node, err := service.Start(service.Config{})
//	if err != nil { ... }
//	defer node.Shutdown(context.Background())
package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health"

	"github.com/freshline-cache/freshline/internal/admit"
	"github.com/freshline-cache/freshline/internal/embedded"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/internal/telemetry"
	"github.com/freshline-cache/freshline/internal/tracing"
)

const (
	// readyTimeout is how long Start waits for every partition to have an owner.
	readyTimeout = 15 * time.Second
	// drainTimeout is how long Shutdown waits for calls in flight.
	drainTimeout = 3 * time.Second
)

// Node is a running node.
type Node struct {
	cfg      Config
	log      *slog.Logger
	security *security
	listener net.Listener
	httpAddr string
	grpc     *grpc.Server
	http     *http.Server
	health   *health.Server
	gate     *admit.Gate
	embedded *embedded.Etcd
	etcd     *clientv3.Client
	started  bool

	telemetry *telemetry.Telemetry
	tracer    *tracing.Tracer

	// current is nil from the loss of a lease until the node has joined again.
	current atomic.Pointer[node.Incarnation]
	// stopping is set when Shutdown begins, and draining is closed when the
	// partitions have gone and sessions are to end.
	stopping atomic.Bool
	draining chan struct{}
	// watches and subscriptions count the open streams of those kinds.
	watches, subscriptions atomic.Int64

	ctx      context.Context
	cancel   context.CancelFunc
	workers  sync.WaitGroup
	shutdown sync.Once
	close    sync.Once
}

// Start starts a node, and returns once it has joined its cluster and can
// answer for every key.
func Start(cfg Config) (*Node, error) {
	cfg, err := cfg.resolve()
	if err != nil {
		return nil, fault.New(fault.BadInput, "%v", err)
	}
	n := &Node{cfg: cfg, draining: make(chan struct{})}
	if n.security, err = loadSecurity(cfg); err != nil {
		return nil, fault.New(fault.BadInput, "%v", err)
	}
	n.ctx, n.cancel = context.WithCancel(context.Background())
	n.gate = admit.New(n.cfg.MaxMemory)
	n.startTelemetry()
	if err := n.start(); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

func (n *Node) start() (err error) {
	if n.listener, err = listen(n.cfg.Listen, "--listen"); err != nil {
		return err
	}
	n.cfg.Advertise = cmp.Or(n.cfg.Advertise, advertised(n.listener.Addr()))
	n.cfg.Name = cmp.Or(n.cfg.Name, n.cfg.Advertise)
	n.log = n.cfg.Logger.With("node", n.cfg.Name)
	n.workers.Go(n.followSecurity)
	if err := n.serveHTTP(); err != nil {
		return err
	}
	if err := n.connectEtcd(); err != nil {
		return err
	}
	n.serveGRPC()
	first, err := n.join(nil, time.Time{})
	if err != nil {
		return err
	}
	n.workers.Go(func() { n.stayJoined(first) })
	n.awaitReady(first)
	n.reportHealth()
	n.workers.Go(n.watchHealth)
	n.started = true
	n.emit(telemetry.Started)
	n.log.Info("started", "listen", n.Addr(), "cluster", n.cfg.Cluster, "etcd", n.etcd.Endpoints())
	return nil
}

func listen(address, flag string) (net.Listener, error) {
	l, err := net.Listen("tcp", address)
	if opErr, ok := errors.AsType[*net.OpError](err); ok {
		return nil, fmt.Errorf("cannot listen on %s: %w; choose another address with %s", address, opErr.Err, flag)
	}
	return l, err
}

// Name returns the node's name.
func (n *Node) Name() string { return n.cfg.Name }

// Addr returns the host:port on which the node serves gRPC.
func (n *Node) Addr() string { return n.listener.Addr().String() }

// HTTPAddr returns the host:port on which the node serves HTTP, if it does.
func (n *Node) HTTPAddr() string { return n.httpAddr }

// EtcdEndpoints returns what another node's Config.Etcd needs to join this one.
func (n *Node) EtcdEndpoints() []string { return n.etcd.Endpoints() }

// Shutdown stops the node without its callers noticing: it reports NOT_SERVING,
// hands its partitions to other nodes, lets calls finish, and leaves the cluster.
// It takes at most StopTimeout, a copy lease and six seconds. If the context
// ends sooner, the node stops as Close would.
//
// An error says what could not be done gracefully. The node has stopped regardless.
func (n *Node) Shutdown(ctx context.Context) (err error) {
	n.shutdown.Do(func() {
		defer context.AfterFunc(ctx, n.Close)()
		n.stopping.Store(true)
		n.health.Shutdown()
		in := n.current.Load()
		if in == nil {
			return
		}
		handing, cancel := context.WithTimeout(ctx, n.cfg.StopTimeout)
		defer cancel()
		if err = in.Drain(handing); err != nil {
			err = fmt.Errorf("handing over the partitions: %w", err)
		}
		close(n.draining)
		in.Engine.StopBackingUp()
		impatience := time.AfterFunc(drainTimeout, n.grpc.Stop)
		n.grpc.GracefulStop()
		impatience.Stop()
		if leaveErr := in.Leave(ctx); leaveErr != nil && err == nil {
			err = fmt.Errorf("giving up the lease: %w", leaveErr)
		}
	})
	n.Close()
	return err
}

// Close stops the node at once, as a crash would: its partitions have no owner
// until its lease has run out.
func (n *Node) Close() {
	n.close.Do(func() {
		n.cancel()
		if n.grpc != nil {
			n.grpc.Stop()
		} else if n.listener != nil {
			_ = n.listener.Close()
		}
		if n.http != nil {
			_ = n.http.Close()
		}
		n.workers.Wait()
		if n.etcd != nil {
			_ = n.etcd.Close()
		}
		if n.embedded != nil {
			n.embedded.Close()
		}
		if n.started {
			n.log.Info("stopped")
			n.emit(telemetry.Stopped)
		}
		n.telemetry.Close()
	})
}
