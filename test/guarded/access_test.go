package guarded_test

import (
	"context"
	"errors"
	"testing"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func (s *scene) mustNotRun(context.Context, string, []byte) error {
	s.Error("the updater ran")
	return nil
}

func (s *scene) update(value string, version int64) bool {
	s.Helper()
	resp, err := s.next().Update(s.Context(), &pb.UpdateRequest{Cache: s.cache, Key: s.key, Value: []byte(value), Version: &version})
	s.ok(err)
	return resp.Stored
}

func (s *scene) remove(version int64) {
	s.Helper()
	_, err := s.next().Remove(s.Context(), &pb.RemoveRequest{Cache: s.cache, Key: s.key, Version: &version})
	s.ok(err)
}

func TestAReadOnlyCacheIsNeverUpdated(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "read_only", writeLease: never})

	st.each(t, "an update is refused before its updater runs", func(s *scene) {
		s.warm()
		s.refused(s.sdk().Update(s.Context(), s.key, []byte("v2"), s.mustNotRun), fault.Forbidden)
		s.refused(s.sdk().Update(s.Context(), s.key, []byte("v2"), nil), fault.Forbidden)
		s.refused(s.sdk().Put(s.Context(), s.key, []byte("v2")), fault.Forbidden)
		s.wantCached("v1")
	})
	st.each(t, "a write cannot end with a value", func(s *scene) {
		w := s.begin(s.onKey())
		_, err := s.next().EndWrite(s.Context(), &pb.EndWriteRequest{WriteToken: w, Committed: true, Entries: []*pb.WriteEntry{s.entry("v2")}})
		s.refused(err, fault.Forbidden)
		s.commit(w)
		s.wantCacheable("v1")
	})
	st.each(t, "a removal is guarded", func(s *scene) {
		s.warm()
		s.ok(s.sdk().Remove(s.Context(), s.key, func(context.Context, string) error {
			s.wantGuarded()
			return nil
		}))
		s.wantCacheable("v1")
	})
	st.each(t, "the read-only interface invalidates and counts", func(s *scene) {
		var cache freshline.ReadOnlyCache[[]byte] = s.sdk()
		s.ok(cache.InvalidateAll(s.Context()))
		s.wantCacheable("v1")
		if size, err := cache.EstimateSize(s.Context()); err != nil || size < 1 {
			s.Fatalf("the size is %d, %v with an entry cached", size, err)
		}
		s.ok(cache.Invalidate(s.Context(), s.key))
		s.wantMiss()
		s.warm()
		s.ok(cache.InvalidateAll(s.Context()))
		s.wantMiss()
	})
}

func TestVersionsOrderANonstrictCache(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "nonstrict", writeLease: never})

	st.each(t, "T13 the highest version wins, and a removal beats its own", func(s *scene) {
		s.warm()
		if !s.update("v3", 3) || s.update("v2", 2) {
			s.Fatal("want version 3 stored, and then 2 refused")
		}
		s.wantCached("v3")
		s.remove(3)
		s.wantMiss()
		if s.fillAt(s.miss(), "v3", 3) || s.update("v3", 3) {
			s.Fatal("the removed version was stored")
		}
		s.wantMiss()
		s.fillAt(s.miss(), "v4", 4)
		s.wantCached("v4")
	})
	st.each(t, "a late removal spares a later version", func(s *scene) {
		s.update("v3", 3)
		s.remove(2)
		if s.cache != "local" { // whose owner cannot see the entry, and so drops it
			s.wantCached("v3")
		}
		if s.fillAt(s.fetch().FillToken, "v2", 2) {
			s.Fatal("the removed version was stored")
		}
	})
	st.each(t, "a version outlives its entry", func(s *scene) {
		s.update("v3", 3)
		s.clear()
		s.update("v2", 2)
		s.wantFillRefused(s.miss())
		s.wantMiss()
	})
	st.each(t, "an overtaken update still recalls the copies", func(s *scene) {
		s.warm()
		s.fillAt(nil, "v3", 3)
		s.update("v2", 2)
		for _, value := range s.served() {
			if value == "v1" {
				s.Fatal("v1 is served after the update to v2 returned")
			}
		}
	})
	st.each(t, "a write without a version is refused", func(s *scene) {
		ctx := s.Context()
		_, err := s.next().Fill(ctx, &pb.FillRequest{Cache: s.cache, Key: s.key, FillToken: s.miss(), Value: []byte("v1")})
		s.refused(err, fault.Forbidden)
		s.refused(s.sdk().Update(ctx, s.key, nil, s.mustNotRun), fault.Forbidden)
		s.refused(s.sdk().Update(ctx, s.key, nil, nil), fault.Forbidden)
		s.refused(s.sdk().Remove(ctx, s.key, nil), fault.Forbidden)
		s.refused(s.sdk().Put(ctx, s.key, nil), fault.Forbidden)
		s.wantMiss()
	})
	st.each(t, "the SDK changes the cache after the commit", func(s *scene) {
		s.warm()
		s.ok(s.sdk().Update(s.Context(), s.key, []byte("v2"), func(context.Context, string, []byte) error {
			s.wantCached("v1")
			return nil
		}, freshline.WithVersion(2)))
		s.wantCached("v2")
		s.ok(s.sdk().Remove(s.Context(), s.key, func(context.Context, string) error { return nil }, freshline.WithVersion(2)))
		s.wantMiss()
		if s.fillAt(s.miss(), "v2", 2) {
			s.Fatal("the removed version was stored")
		}
	})
	st.each(t, "a refused value still displaces the old one", func(s *scene) {
		s.warm()
		s.ok(s.sdk().Update(s.Context(), s.key, make([]byte, 2<<20+1), commits, freshline.WithVersion(2)))
		s.wantFillRefused(s.miss())
		s.wantMiss()
	})
	st.each(t, "an unknown outcome drops the old value", func(s *scene) {
		s.warm()
		if err := s.sdk().Update(s.Context(), s.key, []byte("v2"), failsWith(freshline.ErrOutcomeUnknown), freshline.WithVersion(2)); !errors.Is(err, freshline.ErrOutcomeUnknown) {
			s.Fatalf("got %v, want the updater's error", err)
		}
		s.wantMiss()
	})
	st.each(t, "a panic drops the old value", func(s *scene) {
		s.warm()
		s.updateThatPanics(freshline.WithVersion(2))
		s.wantMiss()
	})
	st.each(t, "a near cache gets the updated version", func(s *scene) {
		s.warm()
		s.update("v2", 2)
		testcluster.Eventually(s, "a near hit", func() bool { return s.load("v2", 2).Near })
	})
}
