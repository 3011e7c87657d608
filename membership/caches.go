package membership

import (
	"context"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/protobuf/proto"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
)

// Applied is the outcome of ApplyCache.
type Applied struct {
	// Previous is the definition that was replaced, or nil.
	Previous *pb.CacheDefinition
	// Emptied is set if the cache starts a new generation.
	Emptied bool
	// Revision is that at which the definition was stored.
	Revision int64
}

// ApplyCache stores a normalized definition. admit sees every definition as it
// would then be, and may refuse; no other change can come in between.
func (r *Registry) ApplyCache(ctx context.Context, def *pb.CacheDefinition, dryRun bool, admit func([]*pb.CacheDefinition) error) (Applied, error) {
	dir := r.prefix + cachesDir
	for {
		got, err := r.client.Get(ctx, dir, clientv3.WithPrefix())
		if err != nil {
			return Applied{}, err
		}
		var (
			applied    Applied
			generation int64
			all        = []*pb.CacheDefinition{def}
		)
		for _, kv := range got.Kvs {
			c, err := decodeCache(kv)
			switch {
			case err != nil:
				return Applied{}, err
			case string(kv.Key) != dir+def.GetName():
				all = append(all, c.Definition)
			case cachedef.KeepsEntries(c.Definition, def):
				applied, generation = Applied{Previous: c.Definition, Revision: kv.ModRevision}, c.Generation
			default:
				applied = Applied{Previous: c.Definition, Emptied: true, Revision: kv.ModRevision}
			}
		}
		if proto.Equal(applied.Previous, def) {
			return applied, nil
		}
		if err := admit(all); err != nil || dryRun {
			return applied, err
		}
		value, err := encodeCache(def, generation)
		if err != nil {
			return Applied{}, err
		}
		resp, err := r.client.Txn(ctx).If(
			clientv3.Compare(clientv3.ModRevision(dir), "<", got.Header.Revision+1).WithPrefix(),
			unchanged(dir+def.GetName(), applied.Revision),
		).Then(clientv3.OpPut(dir+def.GetName(), value)).Commit()
		if err != nil {
			return Applied{}, err
		}
		if resp.Succeeded {
			applied.Revision = resp.Header.Revision
			return applied, nil
		}
	}
}

// DeleteCache removes a definition, and returns the revision at which it did,
// or zero if there was none.
func (r *Registry) DeleteCache(ctx context.Context, name string) (int64, error) {
	resp, err := r.client.Delete(ctx, r.prefix+cachesDir+name)
	if err != nil || resp.Deleted == 0 {
		return 0, err
	}
	return resp.Header.Revision, nil
}
