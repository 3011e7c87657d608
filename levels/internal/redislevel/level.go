package redislevel

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/rueidis"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

const (
	defaultTimeout = time.Second
	maxKeySize     = 4 << 10
	maxValueSize   = 32 << 20
	maxTagsSize    = 1 << 20 // of one entry, in all
	// keysBatch is the most keys that one script looks at while it blocks Redis.
	keysBatch = 256
)

// Config describes a level.
type Config struct {
	// URL is redis://[USER@]HOST[:PORT][/DATABASE], or rediss:// for TLS.
	// Password takes the place of any in the URL.
	URL, Password string
	// RootCAs verify a rediss:// server. Nil means the system's.
	RootCAs *x509.CertPool
	// Namespace is any text unique to a cluster id, cache name and generation.
	Namespace string
	// Timeout bounds each call; zero means a second. MaxTTL bounds an entry's
	// stay, and MaxIdle its stay without use; zero means no bound.
	Timeout, MaxTTL, MaxIdle time.Duration
}

// Level is one cache's entries in Redis. It is safe for concurrent use, but only
// a partition's owner may call it, with one write at a time for a key.
//
// A write that returns an error may or may not have been applied. Which it was
// is settled by the time a later call on its partition succeeds. No error holds
// the password or a value.
type Level struct {
	prefix   string
	maxTTL   atomic.Int64
	maxIdle  string // in milliseconds, as scripts take it
	scripts  scripts
	link     *link
	fences   fenceTable
	skew     skew
	called   func() // lets the sweep start
	sweeping sync.WaitGroup
}

// Open checks cfg and returns a level. It does not touch the network: each call
// connects if there is no connection.
func Open(cfg Config) (*Level, error) {
	e, err := parseEndpoint(cfg)
	if err != nil {
		return nil, err
	}
	if cfg.Namespace == "" {
		return nil, errors.New("redis level: the namespace is empty")
	}
	if cfg.Timeout < 0 || cfg.MaxTTL < 0 || cfg.MaxIdle < 0 {
		return nil, errors.New("redis level: timeout, max_ttl and max_idle must not be negative")
	}
	all, err := loadScripts()
	if err != nil {
		return nil, err
	}
	maxIdle := cfg.MaxIdle.Milliseconds()
	if cfg.MaxIdle > 0 {
		maxIdle = max(maxIdle, 1)
	}
	timeout := cmp.Or(cfg.Timeout, defaultTimeout)
	digest := sha256.Sum256([]byte(cfg.Namespace))
	called := make(chan struct{})
	l := &Level{
		prefix:  fmt.Sprintf("freshline:%d:%x:", format, digest[:16]),
		maxIdle: strconv.FormatInt(maxIdle, 10),
		scripts: all,
		link:    newLink(e, timeout),
		fences:  fenceTable{states: make(map[uint32]*fenceState)},
		called:  sync.OnceFunc(func() { close(called) }),
	}
	l.maxTTL.Store(int64(cfg.MaxTTL))
	l.sweeping.Go(func() { l.sweepUntilClosed(l.link.open, called) })
	return l, nil
}

// Close stops the sweep and fails the calls in flight and all later ones. It
// leaves Redis's content as it is, and may be called more than once.
func (l *Level) Close() {
	l.link.close()
	l.sweeping.Wait()
}

// Get returns a key's live entry; a corrupt one is a miss. ExpiresAt is never
// later than the entry's true end, and DropAt is where MaxTTL ends it. touch
// resets its idle time.
func (l *Level) Get(ctx context.Context, f Fence, key string, touch bool) (store.Entry, bool, error) {
	r, err := l.call(ctx, l.scripts.get, []Fence{f}, key, flag(touch))
	if err != nil {
		return store.Entry{}, false, err
	}
	data, err := r.result.AsBytes()
	if err != nil {
		return store.Entry{}, false, errBadReply
	}
	stored, ok := decode(data)
	if !ok {
		return store.Entry{}, false, nil
	}
	return store.Entry{
		Value:      stored.value,
		Tags:       stored.tags,
		Version:    stored.version,
		HasVersion: stored.hasVersion,
		Revision:   stored.revision,
		Absent:     stored.absent,
		ExpiresAt:  r.instant(stored.expiresAt),
		DropAt:     r.instant(stored.dropAt),
	}, true, nil
}

// Set replaces a key's entry, and keeps none of e's memory. It ignores DropAt,
// Stamp and Origin. An entry that has already expired just removes the old one.
func (l *Level) Set(ctx context.Context, f Fence, key string, e store.Entry) error {
	if err := checkSizes(key, e); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, l.link.limit())
	defer cancel()
	dropAt := clock.Now().Deadline(time.Duration(l.maxTTL.Load()))
	_, err := l.run(ctx, l.scripts.set, []Fence{f}, func() []string {
		return []string{key, rueidis.BinaryString(record{
			value:      e.Value,
			tags:       e.Tags,
			version:    e.Version,
			hasVersion: e.HasVersion,
			revision:   e.Revision,
			absent:     e.Absent,
			expiresAt:  l.skew.millis(e.ExpiresAt),
			dropAt:     l.skew.millis(dropAt),
		}.encode())}
	})
	return err
}

// Delete removes a key's entry, if it has one.
func (l *Level) Delete(ctx context.Context, f Fence, key string) error {
	_, err := l.call(ctx, l.scripts.delete, []Fence{f}, key)
	return err
}

// Void voids all entries of these partitions, or else those with any of the
// tags, in every partition. Its time does not depend on the number of entries.
// If any one partition is fenced, nothing is voided.
func (l *Level) Void(ctx context.Context, fences []Fence, tags []string, all bool) error {
	if len(fences) == 0 || (len(tags) == 0 && !all) {
		return nil
	}
	args := []string{flag(all)}
	if !all {
		args = append(args, tags...)
	}
	_, err := l.call(ctx, l.scripts.void, fences, args...)
	return err
}

// Keys returns, in byte order, the partition's live keys that start with prefix
// and are greater than after. It returns fewer than limit only at the end.
func (l *Level) Keys(ctx context.Context, f Fence, prefix, after string, limit int) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, l.link.limit())
	defer cancel()
	from, to := "("+after, pastPrefix(prefix)
	if prefix > after {
		from = "[" + prefix
	}
	var keys []string
	// A batch doubles, so that a small limit does not crawl through dead keys.
	for batch := min(limit, keysBatch); len(keys) < limit; batch = min(2*batch, keysBatch) {
		r, err := l.call(ctx, l.scripts.keys, []Fence{f}, from, to, strconv.Itoa(batch))
		if err != nil {
			return nil, err
		}
		page, err := r.result.AsStrSlice()
		if err != nil {
			return nil, errBadReply
		}
		if len(page) == 0 {
			return keys, nil
		}
		from, keys = "("+page[0], append(keys, page[1:]...)
	}
	return keys[:min(len(keys), max(limit, 0))], nil
}

// Count estimates the entries in these partitions. Those that have expired, been
// evicted or been voided by a tag count until they are reclaimed.
func (l *Level) Count(ctx context.Context, fences []Fence) (int64, error) {
	if len(fences) == 0 {
		return 0, nil
	}
	r, err := l.call(ctx, l.scripts.count, fences)
	if err != nil {
		return 0, err
	}
	return r.result.AsInt64()
}

// call is run with fixed arguments, bounded by the timeout.
func (l *Level) call(ctx context.Context, s script, fences []Fence, args ...string) (reply, error) {
	ctx, cancel := context.WithTimeout(ctx, l.link.limit())
	defer cancel()
	return l.run(ctx, s, fences, func() []string { return args })
}

func checkSizes(key string, e store.Entry) error {
	tagsSize := 0
	for _, tag := range e.Tags {
		tagsSize += len(tag)
	}
	switch {
	case key == "" || len(key) > maxKeySize:
		return fmt.Errorf("redis level: the key has %d bytes; it must have 1 to %d", len(key), maxKeySize)
	case len(e.Value) > maxValueSize:
		return fmt.Errorf("redis level: the value has %d bytes; the limit is %d", len(e.Value), maxValueSize)
	case tagsSize > maxTagsSize:
		return fmt.Errorf("redis level: the tags have %d bytes; the limit is %d", tagsSize, maxTagsSize)
	}
	return nil
}

// pastPrefix returns the end of the ZRANGEBYLEX range of texts with a prefix.
func pastPrefix(prefix string) string {
	for end := []byte(prefix); len(end) > 0; end = end[:len(end)-1] {
		if last := len(end) - 1; end[last] != 0xff {
			end[last]++
			return "(" + string(end)
		}
	}
	return "+"
}

// Retime replaces the Timeout and MaxTTL of the level's Config.
func (l *Level) Retime(timeout, maxTTL time.Duration) {
	l.link.timeout.Store(int64(cmp.Or(timeout, defaultTimeout)))
	l.maxTTL.Store(int64(maxTTL))
}
