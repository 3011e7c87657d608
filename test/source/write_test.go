package source_test

import (
	"context"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func (s *scene) failWrites(code codes.Code) {
	s.edit(func(r *row) { r.onWrite = func(context.Context) error { return status.Error(code, "no") } })
}

// holdUpdate starts an update to v2, and returns while the database has it uncommitted.
func (s *scene) holdUpdate() (finish func() error) {
	s.Helper()
	g := newGate()
	s.edit(func(r *row) { r.onWrite = g.hold })
	return s.behind(g, func() error {
		_, err := s.update(1, "v2")
		return err
	})
}

func writesThrough(s *scene) {
	s.awaitCached("v1", 1)
	for i, value := range []string{"v2", "v3", "v4"} {
		resp, err := s.update(i, value)
		s.ok(err)
		if !resp.Stored || s.row().value != value {
			s.Fatalf("stored is %v, and the database has %q after writing %q", resp.Stored, s.row().value, value)
		}
		s.wantRow(value, int64(i+2))
	}
	s.ok(s.remove(0))
	s.wantRow("", 0)
}

func TestAWriteGoesThroughTheSourceUnderAGuard(t *testing.T) {
	t.Parallel()
	st := newStage(t, time.Hour, "access: read_write")
	client := st.Client(freshline.Options{NearCacheBytes: 1 << 20})

	st.each(t, "in one call to any node", writesThrough)
	st.each(t, "readers load and do not cache until the commit", func(s *scene) {
		s.awaitCached("v1", 1)
		finish := s.holdUpdate()
		s.wantUncacheable("v1", 1)
		s.ok(finish())
		s.wantRow("v2", 2)
	})
	st.each(t, "a refusal ends the write", func(s *scene) {
		s.failWrites(codes.FailedPrecondition)
		_, err := s.update(0, "v2")
		s.refused(err, fault.SourceFailed)
		s.refused(s.remove(1), fault.SourceFailed)
		s.awaitCached("v1", 1)
	})
	st.each(t, "an SDK without callbacks uses the source", func(s *scene) {
		cache := client.Cache(s.cache)
		testcluster.Eventually(s, "a near hit", func() bool {
			e, err := cache.FetchEntry(s.ctx, s.key, nil)
			s.ok(err)
			return e.Near
		})
		s.ok(cache.Update(s.ctx, s.key, []byte("v2"), nil))
		if value, err := cache.Fetch(s.ctx, s.key, nil); err != nil || string(value) != "v2" || s.row().value != "v2" {
			s.Fatalf("fetched %q, %v with %q in the database", value, err, s.row().value)
		}
		s.ok(cache.Remove(s.ctx, s.key, nil))
		s.wantRow("", 0)
	})
}

func TestAGuardLastsWhileTheSourceMayCommit(t *testing.T) {
	t.Parallel()
	const lease = 4 * time.Second
	st := newStage(t, lease, "access: read_write")
	wantLapse := func(s *scene, began time.Time) {
		s.Helper()
		testcluster.Eventually(s, "the write to lapse", func() bool {
			time.Sleep(lease / 40)
			return s.cached("v1", 1)
		})
		if open := time.Since(began); open < lease {
			s.Fatalf("the guard went after %v, within its lease", open)
		}
	}
	names := []string{"a slow store is renewed", "an unknown outcome lapses", "a store that its caller left lapses"}
	plays := []func(*scene){
		func(s *scene) {
			finish := s.holdUpdate()
			time.Sleep(lease * 3 / 2)
			s.wantUncacheable("v1", 1)
			s.ok(finish())
			s.wantRow("v2", 2)
		},
		func(s *scene) {
			s.failWrites(codes.Internal)
			began := time.Now()
			_, err := s.update(0, "v2")
			s.refused(err, fault.SourceFailed)
			wantLapse(s, began)
		},
		func(s *scene) {
			leaving, began := *s, time.Now()
			ctx, cancel := context.WithCancel(s.ctx)
			defer cancel()
			leaving.ctx = ctx
			leaving.holdUpdate()
			cancel()
			wantLapse(s, began)
		},
	}
	testcluster.Parallel(len(plays), func(i int) { st.each(t, names[i], plays[i]) })
}

func TestTheSourcesVersionsOrderANonstrictCache(t *testing.T) {
	t.Parallel()
	st := newStage(t, time.Hour, "access: nonstrict")

	st.each(t, "in one call to any node", writesThrough)
	st.each(t, "an overtaken load is not cached", overtakenLoad)
	st.each(t, "the old value is served until the commit", func(s *scene) {
		s.awaitCached("v1", 1)
		finish := s.holdUpdate()
		if !s.cached("v1", 1) {
			s.Error("the entry went before the commit")
		}
		s.ok(finish())
		s.wantRow("v2", 2)
	})
	st.each(t, "a failed write drops the entry, since it may have committed", func(s *scene) {
		s.awaitCached("v1", 1)
		s.failWrites(codes.Internal)
		s.edit(func(r *row) { r.value, r.version = "v2", 2 })
		_, err := s.update(0, "v2")
		s.refused(err, fault.SourceFailed)
		s.wantRow("v2", 2)
	})
}

func TestAReadOnlyCacheNeverCallsStore(t *testing.T) {
	t.Parallel()
	st := newStage(t, time.Hour, "access: read_only")
	st.each(t, "but may delete", func(s *scene) {
		_, err := s.update(0, "v2")
		s.refused(err, fault.Forbidden)
		s.awaitCached("v1", 1)
		s.ok(s.remove(1))
		s.wantRow("", 0)
	})
}
