package loading

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

func (c *caller) fetchAllUnary(keys ...string) []*pb.FetchResult {
	c.Helper()
	ctx, cancel := context.WithTimeout(c.Context(), patience)
	defer cancel()
	resp, err := c.entry.FetchAll(ctx, &pb.FetchAllRequest{Cache: c.cache, Keys: keys, Wait: durationpb.New(forever)})
	if err != nil || len(resp.Results) != len(keys) {
		c.Fatalf("FetchAll = %v, %v", resp, err)
	}
	return resp.Results
}

func fillAllJudgesEachKey(s *scene) {
	c, keys := s.caller(), []string{"stale", "absent"}
	for i := range 20 {
		keys = append(keys, fmt.Sprint("k", i))
	}
	fill := &pb.FillAllRequest{Cache: s.cache}
	for _, miss := range c.fetchAllUnary(keys...) {
		fill.Entries = append(fill.Entries, &pb.FillEntry{Key: miss.Key, FillToken: miss.FillToken, Value: []byte(miss.Key)})
	}
	fill.Entries[1].Value, fill.Entries[1].Absent, fill.Entries[1].Ttl = nil, true, durationpb.New(forever)
	s.invalidate(&pb.InvalidateRequest{Keys: keys[:1]})
	filled, err := c.exit.FillAll(s.Context(), fill)
	s.must(nil, err)
	for i, got := range c.fetchAllUnary(keys...) {
		if res := filled.Results[i]; res.Key != keys[i] || res.Stored != (i > 0) {
			s.Errorf("the fill of %s: %v", keys[i], res)
		}
		if got.Key != keys[i] || got.Absent != (i == 1) || got.Found != (i > 1) || (got.Found && string(got.Value) != keys[i]) {
			s.Errorf("the fetch of %s: %v", keys[i], got)
		}
	}
}

func fetchAllWithWorkDoesNotWait(s *scene) {
	s.caller().fetchAllUnary("a", "b")
	for _, miss := range s.caller().fetchAllUnary("b", "c") {
		if len(miss.FillToken) == 0 {
			s.Errorf("got %v, want a token", miss)
		}
	}
}

// batch is a FetchAll under way. Its loader gives each key itself as its value,
// except that "absent" has no row.
type batch struct {
	asked   chan []string
	proceed chan error
	done    chan error
	values  map[string][]byte
}

func (c *caller) startBatch(keys ...string) *batch {
	b := &batch{asked: make(chan []string, 2), proceed: make(chan error, 1), done: make(chan error, 1)}
	load := func(ctx context.Context, keys []string) (rows map[string][]byte, err error) {
		b.asked <- keys
		select {
		case err = <-b.proceed:
		case <-ctx.Done():
		}
		rows = map[string][]byte{}
		for _, key := range keys {
			rows[key] = []byte(key)
		}
		delete(rows, "absent")
		return rows, err
	}
	go func() {
		var err error
		b.values, err = c.sdk.FetchAll(c.Context(), keys, load, freshline.WithWait(forever))
		b.done <- err
	}()
	return b
}

func (b *batch) loads(s *scene, want ...string) {
	s.Helper()
	if got := receive(s, b.asked); !slices.Equal(got, want) {
		s.Fatalf("the loader was asked for %q, want %q", got, want)
	}
}

func (b *batch) returns(s *scene, want ...string) {
	s.Helper()
	s.must(nil, receive(s, b.done))
	if !slices.Equal(slices.Sorted(maps.Keys(b.values)), want) {
		s.Fatalf("FetchAll returned %q, want the keys %q", b.values, want)
	}
	for key, value := range b.values {
		if string(value) != key {
			s.Errorf("%s has the value %q", key, value)
		}
	}
}

func overlappingFetchAllsShareLoads(s *scene) {
	first := s.caller().startBatch("b", "a", "absent", "a")
	first.loads(s, "a", "absent", "b")
	second := s.caller().startBatch("c", "b", "absent")
	second.loads(s, "c")
	second.proceed <- nil
	s.awaitWaiters(2)
	s.caller().startBatch("c").returns(s, "c")
	first.proceed <- nil
	first.returns(s, "a", "b")
	second.returns(s, "b", "c")
}

func failedFetchAllFreesItsKeys(s *scene) {
	errDown := errors.New("the database is down")
	first := s.caller().startBatch("a", "b")
	first.loads(s, "a", "b")
	second := s.caller().startBatch("a", "b")
	s.awaitWaiters(2)
	first.proceed <- errDown
	if err := receive(s, first.done); !errors.Is(err, errDown) {
		s.Fatalf("FetchAll returned %v, want the loader's error", err)
	}
	second.loads(s, "a", "b")
	second.proceed <- nil
	second.returns(s, "a", "b")
}
