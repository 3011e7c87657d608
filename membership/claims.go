package membership

import (
	"context"
	"errors"
	"maps"
	"slices"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/freshline-cache/freshline/internal/clock"
)

// perTxn partitions fit in one transaction, of at most 128 operations.
const perTxn = 60

// ErrClaimLost means that the partition's claim is no longer the tenure's.
var ErrClaimLost = errors.New("the claim on the partition is gone")

// Claim takes partitions that have no owner in the view, for a node. Those that
// have changed since are left, possibly with some others: the next view tells.
// Taking a claim empties the set of backups, which may differ among themselves.
func (r *Registry) Claim(ctx context.Context, v *View, node uint64, claims map[uint32]Claim) error {
	for partitions := range slices.Chunk(slices.Sorted(maps.Keys(claims)), perTxn) {
		var (
			cmps []clientv3.Cmp
			ops  []clientv3.Op
		)
		for _, p := range partitions {
			claim, record := r.partitionKey(claimsDir, p), r.partitionKey(partitionsDir, p)
			cmps = append(cmps, unchanged(claim, 0), unchanged(record, v.Records[p].revision))
			ops = append(ops,
				clientv3.OpPut(claim, encode(claims[p]), clientv3.WithLease(clientv3.LeaseID(node))),
				clientv3.OpPut(record, encode(Record{})))
		}
		if _, err := r.commit(ctx, cmps, ops, nil); err != nil {
			return err
		}
	}
	return nil
}

func (r *Registry) commit(ctx context.Context, cmps []clientv3.Cmp, then, otherwise []clientv3.Op) (*clientv3.TxnResponse, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return r.client.Txn(ctx).If(cmps...).Then(then...).Else(otherwise...).Commit()
}

// Tenure is one node's ownership of one partition, for one epoch. It is not safe
// for concurrent use.
//
// Each of its transactions requires the record's last known revision and changes
// it. So one that timed out cannot take effect after a later one has.
type Tenure struct {
	registry      *Registry
	claim, record string
	epoch         int64
	revision      int64
	backups       []Backup
	// unsure is set while a transaction of unknown outcome may yet take effect.
	unsure bool
}

// Tenure returns the tenure of a partition's claim in the view.
func (r *Registry) Tenure(v *View, partition uint32) *Tenure {
	return &Tenure{
		registry: r, claim: r.partitionKey(claimsDir, partition), record: r.partitionKey(partitionsDir, partition),
		epoch: v.Claims[partition].Epoch, revision: v.Records[partition].revision, backups: v.Records[partition].Backups,
	}
}

// SetBackups records the in-sync backups. It keeps trying until it has, the
// claim is lost, or the context ends.
func (t *Tenure) SetBackups(ctx context.Context, backups []Backup) error {
	for t.unsure || !slices.Equal(backups, t.backups) {
		t.unsure = true
		done, err := t.commit(ctx, nil, clientv3.OpPut(t.record, encode(Record{Backups: backups})))
		if err != nil {
			return err
		}
		if done {
			t.backups, t.unsure = backups, false
		}
	}
	return nil
}

// HandOver moves the claim to heir, unless that member has changed since the
// view it came from. It keeps trying until it knows where the claim is, and
// reports whether the tenure is over.
func (t *Tenure) HandOver(ctx context.Context, heir Member, backups []Backup) (over bool, err error) {
	ready := unchanged(t.registry.prefix+membersDir+heir.Name, heir.revision)
	done, err := t.commit(ctx, []clientv3.Cmp{ready},
		clientv3.OpPut(t.claim, encode(Claim{Arrival: HandedOver}), clientv3.WithLease(clientv3.LeaseID(heir.ID))),
		clientv3.OpPut(t.record, encode(Record{Backups: backups})))
	if errors.Is(err, ErrClaimLost) {
		return true, nil // an earlier try took effect, or this node's lease has ended
	}
	return done, err
}

// commit repeats a transaction until etcd answers it. If its conditions failed,
// no earlier try can take effect either: revisions never come back.
func (t *Tenure) commit(ctx context.Context, cmps []clientv3.Cmp, ops ...clientv3.Op) (done bool, err error) {
	cmps = append(cmps, unchanged(t.claim, t.epoch), unchanged(t.record, t.revision))
	for ; ctx.Err() == nil; clock.Sleep(ctx, retryPause) {
		resp, err := t.registry.commit(ctx, cmps, ops, []clientv3.Op{clientv3.OpGet(t.claim), clientv3.OpGet(t.record)})
		if err != nil {
			continue
		}
		if resp.Succeeded {
			t.revision = resp.Header.Revision
			return true, nil
		}
		if revisionIn(resp, 0) != t.epoch {
			return false, ErrClaimLost
		}
		t.revision = revisionIn(resp, 1)
		return false, nil
	}
	return false, ctx.Err()
}

func revisionIn(resp *clientv3.TxnResponse, i int) int64 {
	if kvs := resp.Responses[i].GetResponseRange().Kvs; len(kvs) > 0 {
		return kvs[0].ModRevision
	}
	return 0
}

// Parting is a partition that its owner is about to give up with no open writer.
type Parting struct {
	Partition uint32
	Epoch     int64
	Backups   []Backup
}

// MarkClean records that the partitions' next owners need not wait for unknown
// writers. Their owner must never serve them again.
func (r *Registry) MarkClean(ctx context.Context, partings []Parting) error {
	for some := range slices.Chunk(partings, perTxn) {
		var (
			cmps []clientv3.Cmp
			ops  []clientv3.Op
		)
		for _, p := range some {
			cmps = append(cmps, unchanged(r.partitionKey(claimsDir, p.Partition), p.Epoch))
			ops = append(ops, clientv3.OpPut(r.partitionKey(partitionsDir, p.Partition), encode(Record{Backups: p.Backups, Clean: true})))
		}
		if _, err := r.commit(ctx, cmps, ops, nil); err != nil {
			return err
		}
	}
	return nil
}
