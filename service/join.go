package service

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/embedded"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/internal/telemetry"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/internal/wire"
	"github.com/freshline-cache/freshline/levels"
	"github.com/freshline-cache/freshline/membership"
)

const (
	// etcdTimeout is how long etcd may take to answer a node that is joining.
	etcdTimeout = 10 * time.Second
	// joinTimeout also allows for the lease of a crashed node of the same name.
	joinTimeout = 2 * time.Minute
	rejoinPause = 200 * time.Millisecond
	pollEvery   = 10 * time.Millisecond
)

func (n *Node) connectEtcd() (err error) {
	endpoints := n.cfg.Etcd
	if len(endpoints) == 0 {
		if n.embedded, err = embedded.Start(n.cfg.EtcdListen, n.cfg.DataDir); err != nil {
			return err
		}
		endpoints = []string{n.embedded.Addr()}
	}
	n.etcd, err = clientv3.New(n.securedEtcd(clientv3.Config{
		Endpoints: endpoints, Logger: zap.NewNop(), DialOptions: []grpc.DialOption{wire.Reconnect()},
		DialKeepAliveTime: 10 * time.Second, DialKeepAliveTimeout: 3 * time.Second,
	}))
	if err != nil {
		return fmt.Errorf("cannot use etcd at %s: %w; check --etcd and the credentials for it", strings.Join(endpoints, ","), err)
	}
	return nil
}

// join starts an incarnation. last is the last view of the previous one, which
// ended at lostAt, or nil.
func (n *Node) join(last *membership.View, lostAt time.Time) (*node.Incarnation, error) {
	registry, err := n.openRegistry(last)
	if err != nil {
		return nil, err
	}
	reborn := last != nil && last.Cluster.ID != registry.Cluster().ID
	if reborn {
		// The wiped etcd no longer keeps the old owners and the new ones apart.
		n.log.Warn("etcd has lost the cluster; joining a new one once the old leases have run out")
		for _, m := range last.Members {
			n.sleep(time.Until(lostAt.Add(m.Lease)))
		}
	}
	ctx, cancel := context.WithTimeout(n.ctx, joinTimeout)
	defer cancel()
	in, err := node.Join(ctx, node.Config{
		Registry: registry,
		Member:   membership.Member{Name: n.cfg.Name, Address: n.cfg.Advertise, Lease: n.cfg.Lease, ClientOnly: n.clientOnly(last)},
		Dial: func(address string) (*grpc.ClientConn, error) {
			return n.security.dialPeer(address, n.tracer.DialOptions()...)
		},
		CopyLease: n.cfg.CopyLease, StoreBytes: n.cfg.storeBytes(), Reborn: reborn, Log: n.log,
		MemberChanged: n.memberChanged, InvalidationWaited: n.telemetry.InvalidationWaited,
		Levels: levels.Options{RedisPassword: n.cfg.RedisPassword, RedisCAs: n.cfg.RedisCAs},
	})
	if errors.Is(err, membership.ErrNameTaken) {
		return nil, fmt.Errorf("%w; choose another with --name", err)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot join cluster %q: %w", n.cfg.Cluster, err)
	}
	n.current.Store(in)
	n.emit(telemetry.Joined)
	n.log.Info("joined", "cluster", n.cfg.Cluster)
	return in, nil
}

// clientOnly keeps a node on or off the ring across the loss of its lease.
func (n *Node) clientOnly(last *membership.View) bool {
	if last != nil {
		if m, ok := last.Named(n.cfg.Name); ok {
			return m.ClientOnly
		}
	}
	return n.cfg.ClientOnly
}

// openRegistry also applies the configured caches, unless this node already has
// to this cluster: they may have been changed on purpose since.
func (n *Node) openRegistry(last *membership.View) (*membership.Registry, error) {
	var registry *membership.Registry
	err := n.insist(func(ctx context.Context) (err error) {
		registry, err = membership.Open(ctx, membership.Config{
			Client: n.etcd, Name: n.cfg.Cluster, Partitions: n.cfg.Partitions, WriteLease: n.cfg.WriteLease, Log: n.log,
		})
		return err
	})
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("etcd at %s did not answer within %v; check --etcd, and that etcd is running and has a leader; if it uses TLS, check --etcd-ca and --etcd-cert",
			strings.Join(n.etcd.Endpoints(), ","), etcdTimeout)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open cluster %q in etcd: %w", n.cfg.Cluster, err)
	}
	if last != nil && last.Cluster.ID == registry.Cluster().ID {
		return registry, nil
	}
	for _, def := range n.cfg.Caches {
		var applied membership.Applied
		if err := n.insist(func(ctx context.Context) (err error) {
			applied, err = registry.ApplyCache(ctx, def, false, n.fits)
			return err
		}); err != nil {
			return nil, fmt.Errorf("cannot define cache %q: %w", def.Name, err)
		}
		if applied.Emptied {
			n.log.Warn("the configured definition has emptied a cache", "cache", def.Name)
		}
	}
	return registry, nil
}

func (n *Node) insist(request func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(n.ctx, etcdTimeout)
	defer cancel()
	return membership.Insist(ctx, request)
}

// fits refuses definitions whose levels together need more than this node has.
func (n *Node) fits(defs []*pb.CacheDefinition) error {
	caches := make([]*topology.Cache, len(defs))
	for i, def := range defs {
		caches[i] = topology.New(def, 0)
	}
	if need, have := topology.Demand(caches), n.cfg.storeBytes(); need > have {
		return fault.New(fault.LimitExceeded, "the caches together would need %s on each node, and node %q has %s for entries; lower max_bytes or raise --max-memory",
			cachedef.FormatSize(need), n.cfg.Name, cachedef.FormatSize(have))
	}
	return nil
}

// stayJoined replaces each incarnation that ends, until the node closes.
func (n *Node) stayJoined(in *node.Incarnation) {
	for {
		select {
		case <-n.ctx.Done():
			in.Close()
			return
		case <-in.Context().Done():
		}
		if n.stopping.Load() {
			<-n.ctx.Done() // Shutdown is still using it
			in.Close()
			return
		}
		n.emit(telemetry.LeaseLost)
		n.log.Warn("lease lost; dropping everything and joining again", "cause", context.Cause(in.Context()))
		n.current.Store(nil)
		last, lostAt := in.LastView(), time.Now()
		in.Close()
		for in = nil; in == nil; {
			var err error
			if in, err = n.join(last, lostAt); err != nil {
				n.log.Warn("cannot join yet", "error", err)
				if !n.sleep(rejoinPause) {
					return
				}
			}
		}
	}
}

// sleep reports false if the node closes first.
func (n *Node) sleep(d time.Duration) bool { return clock.Sleep(n.ctx, d) }

func (n *Node) awaitReady(in *node.Incarnation) {
	ctx, cancel := context.WithTimeout(n.ctx, readyTimeout)
	defer cancel()
	if in.AwaitView(ctx, func(v *membership.View) bool { return v.RingSize() == 0 || in.Serves(v) }) != nil {
		n.log.Warn("some partitions still have no owner")
	}
}

// incarnation returns the current incarnation, and waits if the node is between two.
func (n *Node) incarnation(ctx context.Context) (*node.Incarnation, error) {
	if in := n.current.Load(); in != nil {
		return in, nil
	}
	for giveUp := time.Now().Add(limits.DefaultTimeout); ctx.Err() == nil && time.Now().Before(giveUp) && n.sleep(pollEvery); {
		if in := n.current.Load(); in != nil {
			return in, nil
		}
		if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < 3*pollEvery {
			break
		}
	}
	return nil, fault.New(fault.Unreachable, "node %q is not a member of its cluster at the moment; check etcd, or use another node", n.cfg.Name)
}
