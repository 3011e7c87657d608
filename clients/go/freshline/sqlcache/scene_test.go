package sqlcache_test

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/clients/go/freshline/sqlcache"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testpg"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const caches = `
caches:
 - {name: rows, levels: [{kind: partitioned}]}
 - {name: fixed, access: read_only, levels: [{kind: partitioned}]}
 - {name: loose, access: nonstrict, levels: [{kind: partitioned}]}
`

// scene is a table with one row, whose id is key and whose value starts as v1.
// The transactions use client; other is the same cache through another client.
type scene struct {
	*testing.T
	cluster      *testcluster.Cluster
	db           *sql.DB
	client       *freshline.Client
	cache, other *freshline.Cache
	table, key   string
}

func start(t *testing.T, writeLease time.Duration) scene {
	s := scene{T: t}
	var err error
	s.db, err = sql.Open("pgx", testpg.Start(t).URL())
	s.must(err)
	t.Cleanup(func() { _ = s.db.Close() })
	s.cluster = testcluster.Start(t, testcluster.Options{Nodes: 2, Caches: caches, Proxied: true, Configure: func(c *service.Config) { c.WriteLease = writeLease }})
	s.client = s.cluster.Client(freshline.Options{NearCacheBytes: 1 << 20})
	s.cache, s.other = s.client.Cache("rows"), s.cluster.Client(freshline.Options{NearCacheBytes: 1 << 20}).Cache("rows")
	return s
}

// run plays a subtest on a table of its own. Every wait in it is bounded.
func (s scene) run(name string, play func(scene)) {
	s.Run(name, func(t *testing.T) {
		s.T, s.table = t, "t"+strings.ToLower(rand.Text())
		s.key = s.cluster.KeyOn(s.cluster.Nodes[0], s.table)
		s.exec(s.db, "CREATE TABLE %s (id text UNIQUE DEFERRABLE INITIALLY DEFERRED, value text)")
		s.exec(s.db, "INSERT INTO %s VALUES ($1, 'v1')", s.key)
		play(s)
	})
}

func (s scene) in(cache string) scene {
	s.cache, s.other = s.client.Cache(cache), s.other.Client().Cache(cache)
	return s
}

func (s scene) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

type database interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	QueryRowContext(context.Context, string, ...any) *sql.Row
}

func (s scene) sql(format string) string { return strings.ReplaceAll(format, "%s", s.table) }

func (s scene) exec(db database, format string, args ...any) {
	s.Helper()
	_, err := db.ExecContext(s.Context(), s.sql(format), args...)
	s.must(err)
}

func (s scene) begin(level sql.IsolationLevel) *sqlcache.Tx {
	s.Helper()
	tx, err := sqlcache.Begin(s.Context(), s.client, s.db, &sql.TxOptions{Isolation: level})
	s.must(err)
	s.Cleanup(func() { _ = tx.Rollback() })
	return tx
}

// writer returns a transaction that has set the row to v2, and not declared it.
func (s scene) writer() *sqlcache.Tx {
	s.Helper()
	tx := s.begin(sql.LevelReadCommitted)
	s.exec(tx, "UPDATE %s SET value = 'v2'")
	return tx
}

func (s scene) loader(db database) freshline.Loader {
	return func(ctx context.Context, _ string) (value []byte, err error) {
		if err = db.QueryRowContext(ctx, s.sql("SELECT value FROM %s")).Scan(&value); errors.Is(err, sql.ErrNoRows) {
			err = freshline.ErrAbsent
		}
		return value, err
	}
}

func (s scene) fetch(tx *sqlcache.Tx, options ...freshline.Option) string {
	return text(tx.Fetch(s.Context(), s.cache, s.key, s.loader(tx), options...))
}

func (s scene) query(tx *sqlcache.Tx) string {
	return text(tx.FetchQuery(s.Context(), s.cache, s.key, []string{s.table}, s.loader(tx)))
}

func (s scene) queryAlone() string {
	s.Helper()
	tx := s.begin(sql.LevelReadCommitted)
	result := s.query(tx)
	s.must(tx.Commit(s.Context()))
	return result
}

func (s scene) stored() string { return text(s.loader(s.db)(s.Context(), s.key)) }

func text(value []byte, err error) string {
	if err != nil {
		return err.Error()
	}
	return string(value)
}

const nothing = "nothing"

// cached returns what the cache has. It asks first through the transactions'
// client, whose fills are ahead of its next call.
func (s scene) cached() string {
	s.Helper()
	_, _, err := s.cache.Get(s.Context(), s.key)
	s.must(err)
	value, found, err := s.other.Get(s.Context(), s.key)
	if s.must(err); !found {
		return nothing
	}
	return string(value)
}

func (s scene) want(what, got, want string) {
	s.Helper()
	if got != want {
		s.Fatalf("%s: got %q, want %q", what, got, want)
	}
}

// awaitCached repeats step until the cache has value.
func (s scene) awaitCached(value string, step func()) {
	s.Helper()
	testcluster.Eventually(s, fmt.Sprintf("%q to be cached", value), func() bool {
		step()
		return s.cached() == value
	})
}

// fill is an outsider's fetch of the row, tagged with its table.
func (s scene) fill() {
	s.Helper()
	_, err := s.cache.Fetch(s.Context(), s.key, s.loader(s.db), freshline.WithTags(s.table))
	s.must(err)
}

// stallCommits makes commits that have updated the table wait inside PostgreSQL,
// until release is called.
func (s scene) stallCommits() (release func()) {
	s.exec(s.db, "CREATE FUNCTION %s() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END'")
	s.exec(s.db, "CREATE CONSTRAINT TRIGGER stall AFTER UPDATE ON %s INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION %s()")
	gate, err := s.db.BeginTx(s.Context(), nil)
	s.must(err)
	s.exec(gate, "SELECT pg_advisory_xact_lock(1)")
	return func() { s.must(gate.Rollback()) }
}

// startCommit returns once the commit has stalled.
func (s scene) startCommit(ctx context.Context, tx *sqlcache.Tx) (result func() error) {
	done := make(chan error, 1)
	go func() { done <- tx.Commit(ctx) }()
	testcluster.Eventually(s, "the commit to stall", func() (stalled bool) {
		s.must(s.db.QueryRowContext(s.Context(), s.sql(`SELECT count(*) > 0 FROM pg_locks a JOIN pg_locks b USING (pid)
			WHERE a.locktype = 'advisory' AND NOT a.granted AND b.relation = '%s'::regclass`)).Scan(&stalled))
		return stalled
	})
	return func() error {
		testcluster.Eventually(s, "Commit to return", func() bool { return len(done) > 0 })
		return <-done
	}
}
