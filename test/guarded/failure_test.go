package guarded_test

import (
	"context"
	"slices"
	"testing"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

// T11.
func TestABeginThatCannotReachAnOwnerFailsAndReleasesTheRest(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "read_write", writeLease: never, faults: true})
	entry, cutOff := st.Nodes[0], st.Nodes[2]
	near, far := st.scenes(t, st.KeyOn(entry, "k")), st.scenes(t, st.KeyOn(cutOff, "k"))
	req := &pb.BeginWriteRequest{WriteId: "retried"}
	for i := range near {
		req.Targets = append(req.Targets, near[i].onKey(), far[i].onKey(), near[i].onTag())
	}

	cutOff.Inbound.Refuse()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	if _, err := entry.Cache.BeginWrite(ctx, req); err == nil {
		t.Fatal("the write began without one of its owners")
	}
	for _, s := range near {
		testcluster.Eventually(t, s.cache+" to be released", func() bool {
			resp, err := entry.Cache.Fetch(t.Context(), &pb.FetchRequest{Cache: s.cache, Key: s.key, Tags: []string{s.tag}})
			return err == nil && len(resp.FillToken) > 0
		})
	}

	cutOff.Inbound.Heal()
	var w *pb.BeginWriteResponse
	testcluster.Eventually(t, "the retry to succeed", func() bool {
		var err error
		w, err = entry.Cache.BeginWrite(t.Context(), req)
		return err == nil
	})
	all := slices.Concat(near, far)
	for _, s := range all {
		s.wantGuarded()
	}
	near[0].commit(w.WriteToken)
	for _, s := range all {
		s.miss()
	}
}

// T12.
func TestAWriteStaysGuardedWhenItsOwnerIsKilled(t *testing.T) {
	t.Parallel()
	all := topologies(t)
	alone := slices.DeleteFunc(slices.Clone(all), func(top topology) bool { return top.backedUp })
	names, sets := []string{"with a backup", "without a backup"}, [][]topology{all, alone}
	testcluster.Parallel(len(sets), func(i int) {
		t.Run(names[i], func(t *testing.T) { killOwnerUnderWrite(t, sets[i]) })
	})
}

func killOwnerUnderWrite(t *testing.T, tops []topology) {
	const lease = 10 * time.Second // outlasts the wait for a successor
	st := newStage(t, setting{access: "read_write", writeLease: lease, faults: true, topologies: tops})
	victim, survivor := st.Nodes[2], st.Nodes[0]
	rows, queries := st.scenes(t, st.KeyOn(victim, "row")), st.scenes(t, st.KeyOn(victim, "query"))
	all := slices.Concat(rows, queries)
	var targets []target
	for i := range rows {
		rows[i].warm()
		queries[i].warm()
		targets = append(targets, rows[i].onKey(), queries[i].onTag())
	}
	w := rows[0].begin(targets...)
	victim.Kill()

	// The survivors' leases are renewed also by a call that fails on the victim.
	renewed := func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), lease/5)
		defer cancel()
		_, err := survivor.Cache.RenewWrite(ctx, &pb.RenewWriteRequest{WriteToken: w})
		if fault.Is(err, fault.WriteLapsed) {
			t.Fatal(err)
		}
		return err == nil
	}
	testcluster.Eventually(t, "a renewal at the successor", renewed)
	// A new owner without guards caches nothing for a lease. This goes on past that.
	for until, last := time.Now().Add(lease), false; !last; time.Sleep(lease / 20) {
		last = time.Now().After(until)
		for _, s := range all {
			s.wantGuarded()
		}
		testcluster.Eventually(t, "a renewal", renewed)
	}
	rows[0].commit(w)
	for _, s := range all {
		s.wantMiss()
		s.miss()
	}
}

// T15.
func TestOpenWritesMoveWithTheirPartitions(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "read_write", writeLease: never})
	// Names decide the ring, so a node that comes back takes the same keys again.
	joiner := st.Nodes[2]
	rows, queries := st.scenes(t, st.KeyOn(joiner, "row")), st.scenes(t, st.KeyOn(joiner, "query"))
	loadingKey := st.KeyOn(joiner, "loading")
	var writes, tokens [][]byte
	for i, query := range queries {
		query.warm()
		rows[i].warm()
		tokens = append(tokens, query.with(loadingKey).miss())
		writes = append(writes, query.begin(query.onTag(), rows[i].onKey()))
	}
	wantGuarded := func() {
		t.Helper()
		st.Settle()
		for i, query := range queries {
			query.with(loadingKey).wantFillRefused(tokens[i])
			query.wantGuarded()
			rows[i].wantGuarded()
			query.ok(query.renew(writes[i]))
		}
	}
	if err := joiner.Stop(); err != nil {
		t.Fatal(err)
	}
	wantGuarded()
	joiner = st.Restart(2)
	wantGuarded()
	if st.Owner(rows[0].key) != joiner || st.Owner(queries[0].key) != joiner {
		t.Fatal("the keys did not move to the node that joined")
	}
	for i, query := range queries {
		rows[i].commitStores(writes[i], "v2")
		query.with(loadingKey).wantFillRefused(tokens[i])
		query.wantCacheable("v2")
	}
}
