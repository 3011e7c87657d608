package guarded_test

import (
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestTheCacheNeverContradictsTheDatabase(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "read_write", writeLease: never})

	st.eachScope(t, "T1 a read during a delete caches nothing", func(s *scene, on target) {
		s.warm()
		w := s.begin(on)
		s.wantGuarded()
		s.commit(w)
		s.wantCacheable("v2")
	})
	st.eachScope(t, "T1 a load from before a write is refused during and after it", func(s *scene, on target) {
		during, after := s.miss(), s.miss()
		w := s.begin(on)
		s.wantFillRefused(during)
		s.commit(w)
		s.wantFillRefused(after)
		s.wantMiss()
	})
	st.eachScope(t, "T2 a clear forgets no writer", func(s *scene, on target) {
		s.warm()
		w := s.begin(on)
		s.clear()
		s.wantGuarded()
		s.commit(w)
		s.wantCacheable("v2")
	})
	for first, name := range []string{"in order", "in reverse"} {
		st.each(t, "T3 overlapping writers that end "+name+" store nothing", func(s *scene) {
			s.warm()
			writes := [][]byte{s.begin(s.onKey()), s.begin(s.onKey())}
			s.commitDrops(writes[first], "v2")
			s.wantGuarded()
			s.commitDrops(writes[1-first], "v3")
			s.wantCacheable("v4")
		})
	}
	st.eachScope(t, "T4 a delayed end never shows its value", func(s *scene, on target) {
		s.warm()
		delayed := s.begin(s.onKey())
		s.commit(s.begin(on))
		s.wantGuarded()
		late := s.entry("v2")
		late.Tags = []string{s.tag}
		if s.commit(delayed, late) != 0 {
			s.Fatal("the overtaken value was stored")
		}
		s.wantCacheable("v3")
	})
	st.eachScope(t, "T5 a repeated begin opens one writer", func(s *scene, on target) {
		id := s.Name()
		s.beginAs(id, on)
		s.commit(s.beginAs(id, on))
		s.wantCacheable("v2")
		s.beginAs(id, on)
		s.wantCached("v2")
	})
	st.eachScope(t, "T5 a repeated end ends no other writer", func(s *scene, on target) {
		first, second := s.begin(on), s.begin(on)
		s.commit(first)
		s.commit(first)
		s.wantGuarded()
		s.commit(second)
		s.wantCacheable("v3")
		s.commit(second)
		s.wantCached("v3")
	})
	st.each(t, "T5 a repeated begin does not stop its writer from storing", func(s *scene) {
		s.beginAs(s.Name(), s.onKey())
		s.commitStores(s.beginAs(s.Name(), s.onKey()), "v2")
	})
	st.each(t, "T6 a rolled back value is never seen", func(s *scene) {
		s.warm()
		resp, err := s.next().EndWrite(s.Context(), &pb.EndWriteRequest{WriteToken: s.begin(s.onKey()), Entries: []*pb.WriteEntry{s.entry("v2")}})
		s.ok(err)
		if len(resp.Stored) != 1 || resp.Stored[0] {
			s.Fatalf("stored is %v after a rollback", resp.Stored)
		}
		s.wantCacheable("v1")
	})
	st.eachScope(t, "T8 a row from a snapshot older than a write is not cached", func(s *scene, on target) {
		snapshot := time.Now()
		s.commit(s.begin(on))
		s.load("v1", 1, freshline.FromSnapshot(snapshot))
		miss := s.fetch()
		if quiet := miss.QuietFor.AsDuration(); quiet > time.Since(snapshot) {
			s.Fatalf("quiet for %v, which reaches back before the write", quiet)
		}
		s.abandon(miss.FillToken)
		s.wantMiss()
		testcluster.Eventually(s, "a later snapshot's row to be cached", func() bool {
			return s.load("v2", 2, freshline.FromSnapshot(time.Now())).Near
		})
	})
	st.each(t, "T14 a write to a table stops its queries alone", func(s *scene) {
		loading, unrelated := s.with(s.key+" loading"), s.with(s.key+" unrelated")
		unrelated.tag = "customers"
		s.warm()
		unrelated.warm()
		token := loading.miss()
		w := s.begin(s.onTag())
		loading.wantFillRefused(token)
		loading.wantGuarded()
		s.wantGuarded()
		unrelated.wantCached("v1")
		s.commit(w)
		loading.wantFillRefused(token)
		loading.wantCacheable("v2")
		s.wantCacheable("v2")
	})
	st.eachScope(t, "a put is aborted while a writer is open", func(s *scene, on target) {
		w := s.begin(on)
		s.refused(s.sdk().Put(s.Context(), s.key, []byte("v0"), freshline.WithTags(s.tag)), fault.WriterOpen)
		s.wantMiss()
		s.commit(w)
	})
}

// The races that Infinispan's design documents spell out, step for step.
func TestInfinispansRacesEndWell(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "transactional", writeLease: never})

	st.each(t, "get beside remove leaves no deleted row", func(s *scene) {
		s.warm()
		deleting := s.begin(s.onKey())
		s.wantFillRefused(s.fetch().FillToken)
		s.commit(deleting)
		s.wantMiss()
	})
	st.each(t, "get beside invalidate and update leaves no old row", func(s *scene) {
		s.commitStores(s.begin(s.onKey()), "v1")
		updating := s.begin(s.onKey())
		s.clear()
		s.wantFillRefused(s.fetch().FillToken)
		s.commitDrops(updating, "v2")
		s.wantMiss()
	})
	st.each(t, "an invalidation beats an older load", func(s *scene) {
		token := s.miss()
		s.ok(s.sdk().Invalidate(s.Context(), s.key))
		s.wantFillRefused(token)
		token = s.miss()
		s.clear()
		s.wantFillRefused(token)
		s.wantMiss()
	})
	st.each(t, "a load loses to the value written meanwhile", func(s *scene) {
		token, w, written := s.miss(), s.begin(s.onKey()), s.entry("v2")
		written.Version = new(int64(2))
		s.commit(w, written)
		s.wantFillRefused(token)
		s.wantCached("v2")
	})
	st.each(t, "a late unlock and update does not undo the next write", func(s *scene) {
		first := s.begin(s.onKey())
		s.commitStores(first, "v2")
		second := s.begin(s.onKey())
		s.commitDrops(first, "v2")
		s.wantGuarded()
		s.commitStores(second, "v3")
		s.commitDrops(first, "v2")
		s.wantCached("v3")
	})
	st.each(t, "an unlock and update that is overtaken only unlocks", func(s *scene) {
		first := s.begin(s.onKey())
		s.commitDrops(s.begin(s.onKey()), "v3")
		s.commitDrops(first, "v2")
		s.wantCacheable("v3")
	})
}
