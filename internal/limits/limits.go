// Package limits checks input against the bounds that hold for every cache.
package limits

import (
	"context"
	"time"
	"unicode/utf8"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/freshline-cache/freshline/internal/fault"
)

// The bounds.
const (
	MaxCacheName = 200
	MaxKey       = 4 << 10
	MaxValue     = 32 << 20
	MaxBatch     = 10_000
	MaxTags      = 64
	MaxTag       = 256
	MaxWriteID   = 256
	MaxWait      = time.Minute
	// MaxMessage leaves room for the largest value with its key and tags.
	MaxMessage = MaxValue + 8<<20
	// DefaultTimeout bounds a call that has no deadline.
	DefaultTimeout = 5 * time.Second
)

// Bounded gives a call without a deadline the default one.
func Bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, ok := ctx.Deadline(); ok {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, DefaultTimeout)
}

// DefaultCache is the cache that an empty name means.
const DefaultCache = "default"

// CacheName returns the cache that a request's name means.
func CacheName(name string) string {
	if name == "" {
		return DefaultCache
	}
	return name
}

// Key checks a key.
func Key(key string) error { return text("key", key, MaxKey) }

// Tags checks an entry's tags.
func Tags(tags []string) error {
	if len(tags) > MaxTags {
		return fault.New(fault.LimitExceeded, "%d tags are more than the limit of %d; use fewer, coarser tags", len(tags), MaxTags)
	}
	for _, tag := range tags {
		if err := text("tag", tag, MaxTag); err != nil {
			return err
		}
	}
	return nil
}

func text(what, s string, limit int) error {
	switch {
	case s == "":
		return fault.New(fault.BadInput, "the %s is empty; give 1 to %d bytes", what, limit)
	case len(s) > limit:
		return fault.New(fault.LimitExceeded, "a %s of %d bytes is over the limit of %d; shorten or hash it", what, len(s), limit)
	case !utf8.ValidString(s):
		return fault.New(fault.BadInput, "the %s is not valid UTF-8; encode binary data as hex or base64", what)
	}
	return nil
}

// Batch checks the number of items in one call.
func Batch(what string, n int) error {
	if n > MaxBatch {
		return fault.New(fault.LimitExceeded, "%d %s are more than the limit of %d in one call; split them up", n, what, MaxBatch)
	}
	return nil
}

// Reply checks the size of what one call would return.
func Reply(bytes int) error {
	if bytes > MaxMessage {
		return fault.New(fault.LimitExceeded, "the values come to more than the limit of %d bytes in one reply; ask for fewer keys", MaxMessage)
	}
	return nil
}

// Keys checks a batch of keys.
func Keys(keys []string) error {
	if err := Batch("keys", len(keys)); err != nil {
		return err
	}
	for _, key := range keys {
		if err := Key(key); err != nil {
			return err
		}
	}
	return nil
}

// TTL checks a request's ttl, and returns 0 if it is unset.
func TTL(ttl *durationpb.Duration) (time.Duration, error) {
	if ttl == nil {
		return 0, nil
	}
	if ttl.CheckValid() != nil || ttl.AsDuration() <= 0 {
		return 0, fault.New(fault.BadInput, "the ttl is %v; give a positive one, or leave it unset", ttl.AsDuration())
	}
	return ttl.AsDuration(), nil
}

// Wait checks how long a fetch may wait.
func Wait(wait time.Duration) error {
	switch {
	case wait < 0:
		return fault.New(fault.BadInput, "the wait is %v; give a positive one, or leave it unset", wait)
	case wait > MaxWait:
		return fault.New(fault.LimitExceeded, "a wait of %v is over the limit of %v", wait, MaxWait)
	}
	return nil
}

// OneOf checks that a request sets exactly one of the fields that choices names.
// An empty list counts as unset, so that it can never select everything.
func OneOf(choices string, set ...bool) error {
	if n := Count(set...); n != 1 {
		return fault.New(fault.BadInput, "give exactly one of %s; the request has %d (an empty list counts as none)", choices, n)
	}
	return nil
}

// Count returns how many of its arguments are true.
func Count(set ...bool) int {
	n := 0
	for _, s := range set {
		if s {
			n++
		}
	}
	return n
}
