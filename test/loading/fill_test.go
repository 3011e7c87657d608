package loading

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func staleFillIsRefused(s *scene) {
	for key, req := range map[string]*pb.InvalidateRequest{
		"by key": {Keys: []string{"by key"}}, "by tag": {Tags: []string{"tag"}}, "cleared": {All: true}, "untouched": nil,
	} {
		reader := s.caller()
		f := reader.start(key).loads()
		if req != nil {
			s.invalidate(req)
		}
		f.reads("v1").returns("v1")
		if req == nil {
			reader.finish()
			s.caller().wantCached(key, "v1")
			continue
		}
		reader.wantMiss(key)
		reader.finish()
		s.caller().wantMiss(key)
	}
}

func absentIsDistinct(s *scene) {
	errDown := errors.New("the database is down")
	for _, outcome := range []error{freshline.ErrAbsent, errDown} {
		c := s.caller()
		c.start("k").loads().yields(freshline.Entry{}, outcome).fails(outcome)
		c.finish()
	}
	c := s.caller()
	c.start("k").loads().reads("").returns("")
	c.start("k").returns("")
	c.wantCached("k", "")
}

func absentHasItsOwnTTL(s *scene) {
	c := s.caller()
	c.absentTTL = time.Hour
	c.start("long").loads().yields(freshline.Entry{}, freshline.ErrAbsent).fails(freshline.ErrAbsent)
	for _, reader := range []*caller{c, c, s.caller()} {
		reader.start("long").reads("v1").fails(freshline.ErrAbsent)
		reader.wantMiss("long")
	}
	s.invalidate(&pb.InvalidateRequest{Keys: []string{"long"}})
	c.start("long").reads("v1").returns("v1")

	c.absentTTL = 50 * time.Millisecond
	f := c.start("short").loads()
	began := time.Now()
	f.yields(freshline.Entry{}, freshline.ErrAbsent).fails(freshline.ErrAbsent)
	testcluster.Eventually(s, "the absent row to expire", func() bool {
		f := c.start("short").reads("v1")
		receive(s, f.done)
		return f.err == nil
	})
	if lived := time.Since(began); lived < c.absentTTL {
		s.Fatalf("the absent row was cached for %v, want %v", lived, c.absentTTL)
	}
}

func mergedAbsentIsNotCached(s *scene) {
	first, b := s.caller().start("k").loads(), s.caller()
	waiter := b.start("k").reads("not merged")
	s.awaitWaiters(1)
	first.yields(freshline.Entry{}, freshline.ErrAbsent).fails(freshline.ErrAbsent)
	waiter.fails(freshline.ErrAbsent)
	b.start("k").reads("v1").returns("v1")
}

func oversizedValueIsReturned(s *scene) {
	big, a, b := strings.Repeat("x", maxValue+1), s.caller(), s.caller()
	first := a.start("k").loads()
	waiters := []*flight{b.start("k"), b.start("k")}
	s.awaitWaiters(2)
	first.reads(big).returns(big)
	for _, f := range waiters {
		f.loads() // side by side: neither would gain by waiting for the other
	}
	for _, f := range waiters {
		f.reads(big).returns(big)
	}
	a.finish()
	if faults := a.sdk.Client().Stats().Faults; faults != 1 {
		s.Fatalf("%d faults, want 1", faults)
	}
	b.wantMiss("k")
}

func bytesAreNotShared(s *scene) {
	c, loaded, put := s.caller(), []byte("v1"), []byte("v1")
	c.start("loaded").yields(freshline.Entry{Value: loaded}, nil).returns("v1")
	clear(loaded)
	if c.sdk != nil {
		s.must(nil, c.sdk.Put(s.Context(), "put", put))
	} else {
		s.must(s.node(0).KV.Put(s.Context(), &pb.PutRequest{Cache: s.cache, Key: "put", Value: put}))
	}
	clear(put)
	for _, reader := range []*caller{c, s.caller()} {
		for _, key := range []string{"loaded", "put", "loaded", "put"} {
			f := reader.start(key)
			f.returns("v1")
			clear(f.entry.Value)
			got, _ := reader.get(key)
			clear(got)
			reader.wantCached(key, "v1")
		}
	}
}

func higherVersionWins(s *scene) {
	slow, quick := s.caller(), s.caller()
	quick.wait = 0
	for version, want := range map[int64]string{4: "cached", 5: "cached", 6: "loaded"} {
		key := fmt.Sprint("k", version)
		f := slow.start(key).loads()
		quick.start(key).yields(freshline.Entry{Value: []byte("cached"), Version: 5, HasVersion: true}, nil).returns("cached")
		f.yields(freshline.Entry{Value: []byte("loaded"), Version: version, HasVersion: true}, nil).returns(want)
		// A fill never waits for holders, so one that replaces an entry lands
		// when the last copy has been dropped.
		testcluster.Eventually(s, fmt.Sprintf("%s to be %q", key, want), func() bool {
			got, _ := quick.get(key)
			return string(got) == want
		})
	}
}
