package freshline

import (
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/session"
)

// Option adjusts one call. A call ignores the options that mean nothing to it.
type Option func(*settings)

type settings struct {
	ttl, absentTTL time.Duration
	wait           *time.Duration
	tags           []string
	version        *int64
	level          uint32
	keepTTL        bool
	withValues     bool
	snapshot       time.Time
	initial        int64
	query          querySettings
	err            error
}

func settingsOf(options []Option) settings {
	if len(options) == 0 {
		return settings{}
	}
	s := &settings{}
	for _, option := range options {
		option(s)
	}
	return *s
}

func (s *settings) positive(name string, d time.Duration) time.Duration {
	if d <= 0 {
		s.err = fault.New(fault.BadInput, "the %s is %v; give a positive one, or leave the option out", name, d)
	}
	return d
}

// WithTTL sets the lifetime of the entry that is written or loaded, in place of
// the cache's default.
func WithTTL(ttl time.Duration) Option { return func(s *settings) { s.ttl = s.positive("ttl", ttl) } }

// KeepTTL has a put keep the expiry of the entry that it replaces.
func KeepTTL() Option { return func(s *settings) { s.keepTTL = true } }

// WithTags tags the entry that is written or loaded, for InvalidateTags.
func WithTags(tags ...string) Option {
	return func(s *settings) { s.tags = append(s.tags, tags...) }
}

// WithVersion gives the source's version of the row that is updated or removed.
func WithVersion(version int64) Option { return func(s *settings) { s.version = &version } }

// AtLevel confines a call to one level of the cache, counted from 1.
func AtLevel(level int) Option {
	return func(s *settings) {
		if s.level = uint32(min(level, 255)); level < 0 {
			s.err = fault.New(fault.BadInput, "there is no level %d; levels count from 1", level)
		}
	}
}

// CacheAbsent has Fetch cache a loader's ErrAbsent, for ttl.
func CacheAbsent(ttl time.Duration) Option {
	return func(s *settings) { s.absentTTL = s.positive("ttl of an absent row", ttl) }
}

// WithWait bounds how long Fetch waits for another caller's load of the same key
// before it loads for itself. Zero means not at all. The default is 5 s, or
// three quarters of the time that the context has left.
func WithWait(wait time.Duration) Option {
	return func(s *settings) {
		if err := limits.Wait(wait); err != nil {
			s.err = err
		}
		s.wait = &wait
	}
}

// FromSnapshot tells Fetch that its loader reads from a snapshot, such as a
// REPEATABLE READ transaction, taken no earlier than began. What it loads is then
// cached only if the key has not been written since.
func FromSnapshot(began time.Time) Option { return func(s *settings) { s.snapshot = began } }

// operation returns an operation with the settings that every kind shares.
func (s *settings) operation(k pb.OperationKind, key string, value []byte) *pb.Operation {
	op := session.NewOperation()
	op.Kind, op.Key, op.Value, op.TtlNanos, op.Tags, op.Level = k, key, value, int64(s.ttl), s.tags, s.level
	return op
}
