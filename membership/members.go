package membership

import (
	"context"
	"errors"
	"slices"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// ErrLastOnRing means that no other member could take a member's partitions.
var ErrLastOnRing = errors.New("the node is the last one on the ring")

// ErrNoMember means that no live node has the name.
var ErrNoMember = errors.New("no live node has this name")

// EditMember changes a member's record, and returns the revision of the change.
// If id is not zero, only that incarnation is changed.
func (r *Registry) EditMember(ctx context.Context, name string, id uint64, edit func(*Member)) (int64, error) {
	key := r.prefix + membersDir + name
	for {
		got, err := r.client.Get(ctx, key)
		if err != nil {
			return 0, err
		}
		if len(got.Kvs) == 0 || (id != 0 && uint64(got.Kvs[0].Lease) != id) {
			return 0, ErrNoMember
		}
		m, err := decode[Member](got.Kvs[0])
		if err != nil {
			return 0, err
		}
		edit(&m)
		resp, err := r.client.Txn(ctx).If(unchanged(key, got.Kvs[0].ModRevision)).
			Then(clientv3.OpPut(key, encode(m), clientv3.WithIgnoreLease())).Commit()
		if err != nil {
			return 0, err
		}
		if resp.Succeeded {
			return resp.Header.Revision, nil
		}
	}
}

// TakeOffRing makes a member client-only, and returns the revision of the change.
// It refuses the last member on the ring, also when several leave at once.
func (r *Registry) TakeOffRing(ctx context.Context, name string) (int64, error) {
	dir := r.prefix + membersDir
	for {
		got, err := r.client.Get(ctx, dir, clientv3.WithPrefix())
		if err != nil {
			return 0, err
		}
		i := slices.IndexFunc(got.Kvs, func(kv *mvccpb.KeyValue) bool { return string(kv.Key) == dir+name })
		if i < 0 {
			return 0, ErrNoMember
		}
		m, err := decode[Member](got.Kvs[i])
		if err != nil {
			return 0, err
		}
		cmps := []clientv3.Cmp{unchanged(dir+name, got.Kvs[i].ModRevision)}
		if m.OnRing() {
			stays := slices.IndexFunc(got.Kvs, func(kv *mvccpb.KeyValue) bool {
				other, err := decode[Member](kv)
				return kv != got.Kvs[i] && err == nil && other.OnRing()
			})
			if stays < 0 {
				return 0, ErrLastOnRing
			}
			cmps = append(cmps, unchanged(string(got.Kvs[stays].Key), got.Kvs[stays].ModRevision))
		}
		m.ClientOnly = true
		resp, err := r.client.Txn(ctx).If(cmps...).Then(clientv3.OpPut(dir+name, encode(m), clientv3.WithIgnoreLease())).Commit()
		if err != nil {
			return 0, err
		}
		if resp.Succeeded {
			return resp.Header.Revision, nil
		}
	}
}
