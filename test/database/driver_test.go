package database_test

import (
	"context"
	"database/sql"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// pending is what a transaction has written. It reaches the driver in the
// context that began the transaction.
type pending struct {
	history *history
	writes  []*write
	// pause is spent between the commit and whatever its caller does next.
	pause time.Duration
}

type (
	pendingKey    struct{}
	committingKey struct{}
)

// commitTracer times commits inside the driver, before any caching code can hear of them.
type commitTracer struct{}

func (commitTracer) TraceQueryStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryStartData) context.Context {
	p, ok := ctx.Value(pendingKey{}).(*pending)
	if !ok || data.SQL != "commit" {
		return ctx
	}
	for _, w := range p.writes {
		w.sent = p.history.now()
	}
	return context.WithValue(ctx, committingKey{}, p)
}

func (commitTracer) TraceQueryEnd(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryEndData) {
	p, ok := ctx.Value(committingKey{}).(*pending)
	if !ok || data.Err != nil || data.CommandTag.String() != "COMMIT" {
		return
	}
	now := p.history.now()
	for _, w := range p.writes {
		w.committed = now
	}
	time.Sleep(p.pause)
}

// jitter is the pause of an unlucky thread: up to 10 ms, one time in four.
func jitter(random *rand.Rand) time.Duration {
	if random.IntN(4) > 0 {
		return 0
	}
	return time.Duration(random.Int64N(int64(10 * time.Millisecond)))
}

func openDatabase(t *testing.T, url string) *sql.DB {
	t.Helper()
	config, err := pgx.ParseConfig(url)
	if err != nil {
		t.Fatal(err)
	}
	config.Tracer = commitTracer{}
	db := stdlib.OpenDB(*config)
	db.SetMaxIdleConns(2 * workers)
	t.Cleanup(func() { _ = db.Close() })
	// A row's version is kept apart from it, so that it outlives a deletion.
	if _, err := db.ExecContext(t.Context(), `
		CREATE TABLE items (id int PRIMARY KEY, value bigint NOT NULL);
		CREATE TABLE versions (id int PRIMARY KEY, version bigint NOT NULL)`); err != nil {
		t.Fatal(err)
	}
	return db
}
