// Package membership keeps a cluster's state in etcd: its members and their
// leases, the claims on its partitions, their in-sync backups, and the cache
// definitions. It is a part of a node; programs embed one with package service.
package membership

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/clock"
)

const (
	// requestTimeout bounds one request to etcd, so that a retry can try another
	// of its members.
	requestTimeout = 2 * time.Second
	retryPause     = 100 * time.Millisecond
	defaultResync  = 30 * time.Second
)

// Config says which cluster to open.
type Config struct {
	Client *clientv3.Client
	// Name is the cluster's name, without a slash.
	Name string
	// Partitions and WriteLease apply only if the cluster has to be created.
	Partitions int
	WriteLease time.Duration
	// Resync is how often the whole state is listed again. The default is 30 s.
	Resync time.Duration
	Log    *slog.Logger
}

// Registry is one cluster in etcd.
type Registry struct {
	cfg     Config
	client  *clientv3.Client
	prefix  string
	cluster Cluster
}

// Open returns a cluster's registry. A cluster that does not exist is created,
// with a default cache.
func Open(ctx context.Context, cfg Config) (*Registry, error) {
	if cfg.Resync == 0 {
		cfg.Resync = defaultResync
	}
	r := &Registry{cfg: cfg, client: cfg.Client, prefix: "/freshline/" + cfg.Name + "/state/"}
	r.cluster = Cluster{ID: rand.Uint64() | 1, Partitions: cfg.Partitions, WriteLease: cfg.WriteLease}
	defaultCache, err := encodeCache(cachedef.Default(), 0)
	if err != nil {
		return nil, err
	}
	key := r.prefix + clusterKey
	resp, err := r.client.Txn(ctx).If(unchanged(key, 0)).
		Then(clientv3.OpPut(key, encode(r.cluster)), clientv3.OpPut(r.prefix+cachesDir+cachedef.DefaultName, defaultCache)).
		Else(clientv3.OpGet(key)).Commit()
	if err != nil {
		return nil, err
	}
	if resp.Succeeded {
		return r, nil
	}
	if r.cluster, err = decode[Cluster](resp.Responses[0].GetResponseRange().Kvs[0]); err != nil {
		return nil, err
	}
	if r.cluster.Partitions < 1 {
		return nil, fmt.Errorf("cannot read etcd key %q: it gives %d partitions", key, r.cluster.Partitions)
	}
	return r, nil
}

// Insist repeats a request that is harmless to repeat, until etcd answers it or
// the context ends. An election loses the requests that were on their way to the
// old leader, and they would otherwise wait in vain.
func Insist(ctx context.Context, request func(context.Context) error) error {
	for {
		attempt, cancel := context.WithTimeout(ctx, requestTimeout)
		err := request(attempt)
		cancel()
		code := status.Code(err)
		if etcdErr, ok := errors.AsType[rpctypes.EtcdError](err); ok {
			code = etcdErr.Code()
		}
		if !errors.Is(err, context.DeadlineExceeded) && code != codes.DeadlineExceeded && code != codes.Unavailable {
			return err
		}
		if !clock.Sleep(ctx, retryPause) {
			return ctx.Err()
		}
	}
}

// Cluster returns what was fixed when the cluster was created.
func (r *Registry) Cluster() Cluster { return r.cluster }

// Locks returns where the cluster's locks are kept: apart from its state, so that
// they cause no new views.
func (r *Registry) Locks() (client *clientv3.Client, prefix string) {
	return r.client, "/freshline/" + r.cfg.Name + "/locks/"
}

// unchanged compares a key's revision. Zero means that it does not exist.
func unchanged(key string, revision int64) clientv3.Cmp {
	return clientv3.Compare(clientv3.ModRevision(key), "=", revision)
}

func (r *Registry) partitionKey(dir string, partition uint32) string {
	return r.prefix + dir + strconv.Itoa(int(partition))
}

// errReplaced means that etcd now holds another cluster of the same name, or none.
var errReplaced = errors.New("the cluster's state in etcd has been wiped")

// Load lists the cluster's state.
func (r *Registry) Load(ctx context.Context) (*View, error) {
	asked := clock.Now()
	resp, err := r.client.Get(ctx, r.prefix, clientv3.WithPrefix())
	if err != nil {
		return nil, err
	}
	v, same := newView(r.cluster), false
	for _, kv := range resp.Kvs {
		key := strings.TrimPrefix(string(kv.Key), r.prefix)
		if key == clusterKey {
			cluster, _ := decode[Cluster](kv)
			same = cluster.ID == r.cluster.ID
		} else if err := v.apply(key, kv, false); err != nil {
			r.cfg.Log.Error("ignoring a key in etcd", "error", err)
		}
	}
	if !same {
		return nil, errReplaced
	}
	v.Revision, v.CachesRevision, v.ListedAt = resp.Header.Revision, resp.Header.Revision, asked
	v.place()
	return v, nil
}

// Watch calls onView with ever newer views, until the context ends or the
// cluster is wiped from etcd. Whenever the watch fails, and periodically in case
// it has hung, the whole state is listed again and replaces the view.
func (r *Registry) Watch(ctx context.Context, onView func(*View)) error {
	for revision := int64(0); ctx.Err() == nil; {
		listing, cancel := context.WithTimeout(ctx, requestTimeout)
		v, err := r.Load(listing)
		cancel()
		if errors.Is(err, errReplaced) {
			return err
		}
		if err == nil && v.Revision < revision {
			return fmt.Errorf("etcd went back from revision %d to %d", revision, v.Revision)
		}
		if err == nil {
			onView(v)
			revision = r.follow(ctx, v, onView)
		}
		clock.Sleep(ctx, retryPause)
	}
	return ctx.Err()
}

// follow applies events to a view, and returns the last revision that it saw.
func (r *Registry) follow(ctx context.Context, v *View, onView func(*View)) int64 {
	// Without a required leader, a watch on a member that is cut off just hangs.
	ctx, cancel := context.WithTimeout(clientv3.WithRequireLeader(ctx), r.cfg.Resync)
	defer cancel()
	for resp := range r.client.Watch(ctx, r.prefix, clientv3.WithPrefix(), clientv3.WithRev(v.Revision+1)) {
		if resp.Err() != nil {
			break
		}
		if len(resp.Events) == 0 {
			continue
		}
		next := v.clone()
		for _, event := range resp.Events {
			key := strings.TrimPrefix(string(event.Kv.Key), r.prefix)
			if key == clusterKey {
				return v.Revision
			}
			if err := next.apply(key, event.Kv, event.Type == clientv3.EventTypeDelete); err != nil {
				r.cfg.Log.Error("ignoring a key in etcd", "error", err)
			}
			next.Revision = event.Kv.ModRevision
		}
		next.place()
		v = next
		onView(v)
	}
	return v.Revision
}
