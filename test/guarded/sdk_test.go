package guarded_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/fault"
)

func commits(context.Context, string, []byte) error { return nil }

func failsWith(err error) freshline.Updater {
	return func(context.Context, string, []byte) error { return err }
}

func (s *scene) updateThatPanics(options ...freshline.Option) {
	s.Helper()
	defer func() {
		if got := recover(); got != "in the updater" {
			s.Errorf("recovered %v, want the updater's panic", got)
		}
	}()
	s.ok(s.sdk().Update(s.Context(), s.key, []byte("v2"), func(context.Context, string, []byte) error { panic("in the updater") }, options...))
}

func TestTheSDKGuardsItsCallbacks(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "read_write", writeLease: never})

	st.each(t, "the read-write interface updates and removes", func(s *scene) {
		var cache freshline.ReadWriteCache[string] = freshline.NewTyped(s.sdk(), freshline.String())
		s.warm()
		row := "v1"
		s.ok(cache.Update(s.Context(), s.key, "v2", func(_ context.Context, _, value string) error {
			s.wantGuarded()
			row = value
			return nil
		}, freshline.WithVersion(2)))
		s.wantCached("v2")
		got, err := cache.FetchVersioned(s.Context(), s.key, func(context.Context, string) (string, int64, error) { return row, 2, nil })
		if err != nil || got != "v2" || row != "v2" {
			s.Fatalf("fetched %q, %v with %q in the database, want v2", got, err, row)
		}
		s.ok(cache.Remove(s.Context(), s.key, func(context.Context, string) error {
			s.wantGuarded()
			row = ""
			return nil
		}))
		if row != "" {
			s.Fatal("the remover did not run")
		}
		s.wantCacheable("v3")
	})
	st.each(t, "an update keeps its ttl, version and tags", func(s *scene) {
		s.ok(s.sdk().Update(s.Context(), s.key, []byte("v2"), commits, freshline.WithTTL(time.Hour), freshline.WithVersion(2), freshline.WithTags(s.tag)))
		e, found, err := s.near().GetEntry(s.Context(), s.key)
		if err != nil || !found || e.Version != 2 || e.TTL <= 0 || e.TTL > time.Hour {
			s.Fatalf("got %+v, %v, %v", e, found, err)
		}
		s.ok(s.sdk().InvalidateTags(s.Context(), s.tag))
		s.wantMiss()
	})
	st.each(t, "a failed updater rolls back", func(s *scene) {
		s.warm()
		violation := errors.New("unique constraint")
		if err := s.sdk().Update(s.Context(), s.key, []byte("v2"), failsWith(violation)); !errors.Is(err, violation) {
			s.Fatalf("got %v, want the updater's error", err)
		}
		s.wantCacheable("v1")
	})
	st.each(t, "a refused value still ends the write", func(s *scene) {
		s.warm()
		s.ok(s.sdk().Update(s.Context(), s.key, make([]byte, 2<<20+1), commits))
		s.awaitUnguarded()
		s.wantCacheable("v2")
	})
	st.each(t, "a value that cannot be sent still ends the write", func(s *scene) {
		s.ok(s.sdk().Update(s.Context(), s.key, []byte("v2"), commits, freshline.WithTags("\xff")))
		s.awaitUnguarded()
	})
	st.each(t, "a caller that leaves after the commit still ends the write", func(s *scene) {
		ctx, cancel := context.WithCancel(s.Context())
		defer cancel()
		s.ok(s.sdk().Update(ctx, s.key, []byte("v2"), func(context.Context, string, []byte) error {
			cancel()
			return nil
		}))
		s.awaitUnguarded()
	})
	st.each(t, "a write grows, and only its first end counts", func(s *scene) {
		query := s.with(s.key + " query")
		query.warm()
		w, err := st.writer.BeginWrite(s.Context(), s.sdk().Updating(s.key))
		s.ok(err)
		defer w.Abandon()
		s.refused(w.Add(s.Context(), st.writer.Cache("missing").Everything()), fault.UnknownCache)
		s.ok(w.Add(s.Context(), s.sdk().Tagged(s.tag)))
		query.wantGuarded()
		w.Committed(w.Context(), s.sdk().Written(s.key, []byte("v2")))
		w.RolledBack(s.Context())
		s.wantCached("v2")
		query.wantCacheable("v2")
		s.refused(w.Add(s.Context(), s.sdk().Everything()), fault.BadInput)
	})
}
