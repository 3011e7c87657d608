package freshline

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/limits"
)

// BatchLoader reads many keys from the source. It leaves out those with no row.
type BatchLoader func(ctx context.Context, keys []string) (map[string][]byte, error)

// FetchAll is Fetch for up to 10,000 keys. The result leaves out the keys that
// have no row. load is called with the keys that are missing, and a second time
// if another caller's load of some of the rest came to nothing. With a nil
// load, the cache's source is asked.
func (c *Cache) FetchAll(ctx context.Context, keys []string, load BatchLoader, options ...Option) (map[string][]byte, error) {
	s := settingsOf(options)
	if s.err == nil {
		s.err = limits.Keys(keys)
	}
	if s.err != nil {
		return nil, public(s.err)
	}
	values := make(map[string][]byte, len(keys))
	var remote []string
	for _, key := range slices.Compact(slices.Sorted(slices.Values(keys))) {
		if e, answered, err := c.fetchNear(ctx, key); !answered {
			remote = append(remote, key)
		} else if err == nil {
			values[key] = e.Value
		}
	}
	if load == nil {
		return c.addFromSource(ctx, remote, &s, values)
	}
	// Its own loads come first: two callers that each waited for the other's keys
	// before loading would both time out.
	others, err := c.fetchRound(ctx, remote, load, &s, false, values)
	if err == nil {
		_, err = c.fetchRound(ctx, others, load, &s, true, values)
	}
	if err != nil {
		return nil, err
	}
	return values, nil
}

func (c *Cache) addFromSource(ctx context.Context, keys []string, s *settings, values map[string][]byte) (map[string][]byte, error) {
	var mu sync.Mutex // guards values
	if err := fanout.Each(len(keys), func(i int) error {
		e, err := c.fetchFromSource(ctx, keys[i], s)
		if errors.Is(err, ErrAbsent) {
			return nil
		}
		mu.Lock()
		defer mu.Unlock()
		values[keys[i]] = e.Value
		return err
	}); err != nil {
		return nil, err
	}
	return values, nil
}

// fetchRound adds to values what the cache or the loader has, and returns the
// keys that others are loading, unless it is to wait for them.
func (c *Cache) fetchRound(ctx context.Context, keys []string, load BatchLoader, s *settings, waits bool, values map[string][]byte) (others []string, err error) {
	results, fillings := make([]*pb.Result, len(keys)), make([]filling, len(keys))
	defer func() {
		for i := range fillings {
			fillings[i].abandon(ctx)
		}
	}()
	wait := s.waitIn(ctx)
	waitUntil := time.Now().Add(wait)
	if err := fanout.Each(len(keys), func(i int) (err error) {
		if waits {
			results[i], err = c.ask(ctx, keys[i], s, max(time.Until(waitUntil), 0), false)
		} else {
			results[i], err = c.ask(ctx, keys[i], s, 0, wait > 0)
		}
		fillings[i] = filling{cache: c, key: keys[i], token: results[i].GetToken()}
		return err
	}); err != nil {
		return nil, public(err)
	}
	var missing []int
	for i, res := range results {
		switch {
		case res.Found:
			values[keys[i]] = res.Value
		case res.Loading:
			others = append(others, keys[i])
		case !res.Absent:
			missing = append(missing, i)
		}
	}
	if len(missing) == 0 {
		return others, nil
	}
	toLoad := make([]string, len(missing))
	for n, i := range missing {
		toLoad[n] = keys[i]
	}
	c.client.counters.loads.Add(uint64(len(toLoad)))
	loaded, err := load(ctx, toLoad)
	if err != nil {
		return nil, err
	}
	for _, i := range missing {
		outcome := ErrAbsent
		value, ok := loaded[keys[i]]
		if ok {
			values[keys[i]], outcome = value, nil
		}
		_, _ = fillings[i].finish(ctx, s, Entry{Value: value}, outcome) // it returns what it was given
	}
	return others, nil
}
