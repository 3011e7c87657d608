package redislevel

import (
	"context"
	"time"

	"github.com/redis/rueidis"

	"github.com/freshline-cache/freshline/internal/clock"
)

const (
	// scanCount is about how many of Redis's keys one SCAN looks at.
	scanCount = 256
	// sweepBudget is about how many entries and set members one step checks.
	sweepBudget = "512"
	// A step is followed by sweepPause, unless it removed at least plenty. Then
	// the pause is sweepRest times the step's length, which bounds the share of
	// Redis's time that a Level takes.
	sweepPause = time.Second
	plenty     = 8
	sweepRest  = 20
)

// sweep is a position in an endless walk over the namespace.
type sweep struct {
	cursor uint64
	// pending holds pairs of a key and a cursor within it, from a single SCAN.
	pending []string
}

// sweepUntilClosed starts at the level's first call, since Open must not touch
// the network.
func (l *Level) sweepUntilClosed(ctx context.Context, called <-chan struct{}) {
	select {
	case <-called:
	case <-ctx.Done():
		return
	}
	var position sweep
	for pause := sweepPause; clock.Sleep(ctx, pause); {
		began := time.Now()
		// A failure reaches the callers of the level too, who report it.
		removed, _ := l.sweepStep(ctx, &position)
		pause = sweepPause
		if removed >= plenty {
			pause = min(pause, sweepRest*time.Since(began))
		}
	}
}

// sweepStep does a bounded piece of the walk, and returns how much it removed.
func (l *Level) sweepStep(ctx context.Context, s *sweep) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, l.link.limit())
	defer cancel()
	if len(s.pending) == 0 {
		page, err := l.scan(ctx, s.cursor)
		if err != nil {
			return 0, err
		}
		s.cursor = page.Cursor
		for _, name := range page.Elements {
			s.pending = append(s.pending, name, "0")
		}
	}
	// After a failure these keys wait for the next round, so that one bad key
	// cannot stop the walk.
	pending := s.pending
	s.pending = nil
	r, err := l.eval(ctx, l.scripts.sweep, nil, append([]string{sweepBudget}, pending...))
	if err != nil {
		return 0, err
	}
	parts, err := r.result.ToArray()
	if err != nil || len(parts) != 2 {
		return 0, errBadReply
	}
	cursors, err := parts[1].AsStrSlice()
	if err != nil || 2*len(cursors) > len(pending) {
		return 0, errBadReply
	}
	s.pending = pending[2*len(cursors):]
	for i, cursor := range cursors {
		if cursor != "0" {
			s.pending = append(s.pending, pending[2*i], cursor)
		}
	}
	return parts[0].AsInt64()
}

func (l *Level) scan(ctx context.Context, cursor uint64) (rueidis.ScanEntry, error) {
	message, err := l.link.do(ctx, func(ctx context.Context, c *connection) rueidis.RedisResult {
		return c.client.Do(ctx, c.client.B().Scan().Cursor(cursor).Match(l.prefix+"*").Count(scanCount).Build())
	})
	if err != nil {
		return rueidis.ScanEntry{}, err
	}
	return message.AsScanEntry()
}

// Purge removes the whole namespace from Redis, as far as it can: what is
// written meanwhile may stay. It walks all of the database's keys, so Timeout
// bounds each step of the walk, and only ctx bounds the whole.
func (l *Level) Purge(ctx context.Context) error {
	for cursor := uint64(0); ; {
		var err error
		if cursor, err = l.purgeStep(ctx, cursor); err != nil || cursor == 0 {
			return err
		}
	}
}

func (l *Level) purgeStep(ctx context.Context, cursor uint64) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, l.link.limit())
	defer cancel()
	page, err := l.scan(ctx, cursor)
	if err == nil && len(page.Elements) > 0 {
		_, err = l.link.do(ctx, func(ctx context.Context, c *connection) rueidis.RedisResult {
			return c.client.Do(ctx, c.client.B().Unlink().Key(page.Elements...).Build())
		})
	}
	return page.Cursor, err
}
