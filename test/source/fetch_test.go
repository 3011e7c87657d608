package source_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestAFetchLoadsFromTheSource(t *testing.T) {
	t.Parallel()
	st := newStage(t, time.Hour, "access: read_write")

	st.each(t, "a row is cached with its version", func(s *scene) { s.awaitCached("v1", 1) })
	st.each(t, "callers on every node share a load", sharedLoad)
	st.each(t, "a batch loads each key, in order", batch)
	st.each(t, "no such row is an answer, and is not cached unasked", func(s *scene) {
		s.edit(func(r *row) { r.found = false })
		s.wantUncacheable("", 0)
	})
	st.each(t, "an empty value is a row", func(s *scene) {
		s.edit(func(r *row) { r.value = "" })
		if resp, err := s.fetch(0); err != nil || !resp.Found || resp.Absent {
			s.Fatalf("got {%v}, %v", resp, err)
		}
	})
	st.each(t, "a row over the limit is returned and not cached", func(s *scene) {
		large := strings.Repeat("v", 2<<20+1)
		s.edit(func(r *row) { r.value = large })
		for range 2 {
			if resp, err := s.fetch(0); err != nil || string(resp.Value) != large || resp.Level != 0 {
				s.Fatalf("got %d bytes from level %d, %v", len(resp.GetValue()), resp.GetLevel(), err)
			}
		}
	})
	st.each(t, "the source's error keeps its code, and is not cached", func(s *scene) {
		s.edit(func(r *row) {
			r.onLoad = func(context.Context) error { return status.Error(codes.NotFound, "no such table") }
		})
		_, err := s.fetch(0)
		s.refused(err, fault.SourceFailed)
		if status.Code(err) != codes.NotFound || !strings.Contains(err.Error(), "no such table") {
			s.Fatalf("got %v, want the source's code and message", err)
		}
		s.edit(func(r *row) { r.onLoad = nil })
		s.awaitCached("v1", 1)
	})
	st.each(t, "the caller's deadline reaches the source", func(s *scene) {
		left := make(chan time.Duration, 2)
		note := func(ctx context.Context) error {
			deadline, _ := ctx.Deadline()
			left <- time.Until(deadline)
			return nil
		}
		s.edit(func(r *row) { r.onLoad, r.onWrite = note, note })
		_, err := s.fetch(0)
		s.ok(err)
		_, err = s.update(1, "v2")
		s.ok(err)
		for range 2 {
			if got := <-left; got <= 5*time.Second || got > testcluster.Patience {
				s.Errorf("the source had %v of the caller's %v", got, testcluster.Patience)
			}
		}
	})
	st.each(t, "a load is handed on when its caller leaves", func(s *scene) {
		g := newGate()
		s.edit(func(r *row) { r.onLoad = g.hold })
		ctx, cancel := context.WithCancel(s.ctx)
		defer cancel()
		finish := s.behind(g, func() error {
			_, err := s.node(0).Fetch(ctx, &pb.FetchRequest{Cache: s.cache, Key: s.key})
			return err
		})
		s.edit(func(r *row) { r.onLoad = nil })
		cancel()
		s.awaitCached("v1", 1)
		if err := finish(); status.Code(err) != codes.Canceled {
			s.Fatalf("the caller that left got %v", err)
		}
	})
	st.each(t, "a load that a write overtakes is neither joined nor cached", overtakenLoad)
}

func sharedLoad(s *scene) {
	g := newGate()
	s.edit(func(r *row) { r.onLoad = g.hold })
	fetchAll := func() error {
		testcluster.Parallel(30, func(i int) {
			if resp, err := s.fetch(i); err != nil || string(resp.Value) != "v1" {
				s.Errorf("got {%v}, %v", resp, err)
			}
		})
		return nil
	}
	finish := s.behind(g, fetchAll)
	time.Sleep(200 * time.Millisecond) // time for a wrong second load to start
	s.ok(finish())
	want := 1
	if s.cache == "local" {
		want = len(s.stage.Nodes)
	}
	if loads := s.row().loads; loads != want {
		s.Fatalf("%d loads, want %d", loads, want)
	}
}

func batch(s *scene) {
	keys := []string{s.key, s.key + " missing", s.key + " other", s.key}
	s.stage.db.edit(s.cache, keys[2], func(r *row) { r.value, r.found = "other", true })
	resp, err := s.node(1).FetchAll(s.ctx, &pb.FetchAllRequest{Cache: s.cache, Keys: keys})
	s.ok(err)
	for i, want := range []string{"v1", "", "other", "v1"} {
		if got := resp.Results[i]; got.Key != keys[i] || string(got.Value) != want || got.Absent != (want == "") {
			s.Errorf("result %d is {%v}, want %q", i, got, want)
		}
	}
	if loads := s.row().loads; loads != 1 {
		s.Errorf("%d loads of a key that the batch has twice", loads)
	}
}

func overtakenLoad(s *scene) {
	g := newGate()
	s.edit(func(r *row) { r.onLoad = g.hold })
	finish := s.behind(g, func() error {
		_, err := s.fetch(0)
		return err
	})
	s.edit(func(r *row) { r.onLoad = nil })
	s.ok(s.remove(1))
	s.wantRow("", 0)
	s.ok(finish())
	s.wantRow("", 0)
}

func TestAMissingRowIsCachedForAbsentTTL(t *testing.T) {
	t.Parallel()
	const ttl = 3 * time.Second
	st := newStage(t, time.Hour, "absent_ttl: "+ttl.String())
	st.each(t, "until it expires", func(s *scene) {
		s.edit(func(r *row) { r.found = false })
		began := time.Now()
		s.awaitCached("", 0)
		s.edit(func(r *row) { r.found = true })
		testcluster.Eventually(s, "the row to appear", func() bool {
			resp, err := s.fetch(0)
			s.ok(err)
			return resp.Found
		})
		if kept := time.Since(began); kept < ttl {
			s.Fatalf("the answer was kept for %v", kept)
		}
	})
	st.each(t, "until it is written", func(s *scene) {
		s.ok(s.remove(0))
		s.awaitCached("", 0)
		_, err := s.update(1, "v2")
		s.ok(err)
		s.wantRow("v2", 2)
	})
}

func TestASourceOutOfReachIsNeitherAMissNorItsOwnError(t *testing.T) {
	t.Parallel()
	st := newStage(t, time.Hour, "access: read_write")
	st.db.server.Stop()
	st.each(t, "stopped", func(s *scene) {
		_, err := s.fetch(0)
		s.refused(err, fault.SourceUnreachable)
		_, err = s.node(1).FetchAll(s.ctx, &pb.FetchAllRequest{Cache: s.cache, Keys: []string{s.key}})
		s.refused(err, fault.SourceUnreachable)
		_, err = s.update(2, "v2")
		s.refused(err, fault.SourceUnreachable)
		// Nothing was sent, so the write has ended and does not abort a put.
		_, err = st.Nodes[0].KV.Put(s.ctx, &pb.PutRequest{Cache: s.cache, Key: s.key})
		s.ok(err)
	})
}
