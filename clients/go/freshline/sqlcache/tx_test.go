package sqlcache_test

import (
	"context"
	"database/sql"
	"errors"
	"strconv"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/clients/go/freshline/sqlcache"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

// No write lapses here, so whatever becomes cacheable again was released.
func TestTransactions(t *testing.T) {
	t.Parallel()
	s := start(t, time.Hour)
	s.run("T7 a writer reads its own write and publishes it only by committing", readsOwnWrite)
	s.run("T7 a writer does not read what it has removed or changed", skipsWhatItChanged)
	s.run("T8 a row from an old snapshot is not cached", oldSnapshot)
	s.run("a load before the first write is cached at once", fillsAtOnce)
	s.run("READ UNCOMMITTED never fills", readUncommitted)
	s.run("a query that writes keeps loads private", queryThatWrites)
	s.run("a private load is published after the commit", publishesAfterCommit)
	s.run("a private load holds nobody up and loses to a write", privateLoadLoses)
	s.run("T14 a query is private until the commit", queryIsPrivate)
	s.run("a query repeated under READ COMMITTED sees a commit", repeatedQuerySeesCommits)
	s.run("T14 a query is uncacheable only while its table is written", queryAndWriter)
	s.run("Changed covers the transaction's own tagged values", changedCoversUpdated)
	s.run("a refused commit frees its keys", refusedCommit)
	s.run("a commit of unknown outcome leaves its keys guarded", unknownOutcome)
	s.run("a change that cannot be guarded rolls back", unguardable)
	s.run("a nonstrict cache is updated afterwards by version", nonstrict)
	s.run("Run rolls back after an error or a panic", runRollsBack)
	s.run("T11 an owner out of reach rolls back and frees the rest", ownerOutOfReach)
}

func readsOwnWrite(s scene) {
	s.awaitCached("v1", s.fill)
	for _, commits := range []bool{false, true} {
		tx := s.writer()
		tx.Updated(s.cache, s.key, []byte("v2"))
		s.want("the writer's read", s.fetch(tx), "v2")
		s.want("before the commit", s.cached(), "v1")
		if commits {
			s.must(tx.Commit(s.Context()))
		} else {
			s.must(tx.Rollback())
		}
		s.want("afterwards", s.cached(), s.stored())
		s.want("a late read", s.fetch(tx), sql.ErrTxDone.Error())
	}
	s.want("the row", s.stored(), "v2")
}

func skipsWhatItChanged(s scene) {
	for _, declare := range []func(*sqlcache.Tx){
		func(tx *sqlcache.Tx) { tx.Removed(s.cache, s.key) },
		func(tx *sqlcache.Tx) { tx.Changed(s.cache, s.table) },
		func(tx *sqlcache.Tx) { tx.ChangedAll(s.cache) },
	} {
		s.awaitCached("v1", s.fill)
		tx := s.begin(sql.LevelDefault)
		s.exec(tx, "DELETE FROM %s")
		declare(tx)
		s.want("the writer's read", s.fetch(tx), freshline.ErrAbsent.Error())
		s.want("before the commit", s.cached(), "v1")
		s.must(tx.Commit(s.Context()))
		s.want("after the commit", s.cached(), nothing)
		s.exec(s.db, "INSERT INTO %s VALUES ($1, 'v1')", s.key)
	}
}

func oldSnapshot(s scene) {
	for _, level := range []sql.IsolationLevel{sql.LevelRepeatableRead, sql.LevelSerializable, sql.LevelDefault} {
		s.exec(s.db, "UPDATE %s SET value = 'v1'")
		conn, err := s.db.Conn(s.Context())
		s.must(err)
		s.exec(conn, "SET default_transaction_isolation = 'repeatable read'")
		s.must(sqlcache.Run(s.Context(), s.client, conn, &sql.TxOptions{Isolation: level, ReadOnly: true}, func(ctx context.Context, r *sqlcache.Tx) error {
			s.want("the first read", text(s.loader(r)(ctx, s.key)), "v1")
			w := s.writer()
			w.Removed(s.cache, s.key)
			s.must(w.Commit(ctx))
			s.want("the snapshot's row", s.fetch(r), "v1")
			s.want("the snapshot's query", s.query(r), "v1")
			return nil
		}))
		s.want(level.String(), s.cached(), nothing)
		s.exec(conn, "RESET default_transaction_isolation")
		s.must(conn.Close())
	}
}

func fillsAtOnce(s scene) {
	for _, level := range []sql.IsolationLevel{sql.LevelReadCommitted, sql.LevelRepeatableRead} {
		s.must(s.cache.Invalidate(s.Context(), s.key))
		s.awaitCached("v1", func() {
			tx := s.begin(level)
			s.want("the read", s.fetch(tx), "v1")
			s.must(tx.Rollback())
		})
	}
}

func readUncommitted(s scene) {
	tx := s.begin(sql.LevelReadUncommitted)
	s.want("the row", s.fetch(tx), "v1")
	s.want("the query", s.query(tx), "v1")
	s.must(tx.Commit(s.Context()))
	s.want("the cache", s.cached(), nothing)
}

func queryThatWrites(s scene) {
	for _, inLoader := range []bool{false, true} {
		tx := s.begin(sql.LevelReadCommitted)
		write := func(ctx context.Context, _ string) (value []byte, err error) {
			err = tx.QueryRowContext(ctx, s.sql("UPDATE %s SET value = 'v2' RETURNING value")).Scan(&value)
			return value, err
		}
		if inLoader {
			s.want("the write", text(tx.Fetch(s.Context(), s.cache, s.key, write)), "v2")
		} else {
			s.want("the write", text(write(s.Context(), s.key)), "v2")
		}
		s.want("the read", s.fetch(tx), "v2")
		s.must(tx.Rollback())
		s.want("the cache", s.cached(), nothing)
	}
}

func publishesAfterCommit(s scene) {
	s.awaitCached("v1", func() {
		tx := s.begin(sql.LevelReadCommitted)
		s.exec(tx, "SELECT 1")
		s.want("the read", s.fetch(tx), "v1")
		s.want("before the commit", s.cached(), nothing)
		s.must(tx.Commit(s.Context()))
	})
}

func privateLoadLoses(s scene) {
	for _, declare := range []func(*sqlcache.Tx){
		func(w *sqlcache.Tx) { w.Removed(s.cache, s.key) },
		func(w *sqlcache.Tx) { w.Changed(s.cache, s.table) },
	} {
		s.exec(s.db, "UPDATE %s SET value = 'v1'")
		tx := s.begin(sql.LevelReadCommitted)
		s.exec(tx, "SELECT 1")
		s.want("the read", s.fetch(tx, freshline.WithTags(s.table)), "v1")
		s.want("the cache", s.cached(), nothing)
		// A fetch that waited for the private load would outlast its deadline.
		ctx, cancel := context.WithTimeout(s.Context(), 4*time.Second)
		_, err := s.cluster.Nodes[0].Cache.Fetch(ctx, &pb.FetchRequest{Cache: "rows", Key: s.key, Wait: durationpb.New(time.Minute)})
		cancel()
		s.must(err)
		w := s.writer()
		declare(w)
		s.must(w.Commit(s.Context()))
		s.must(tx.Commit(s.Context()))
		s.want("after both commits", s.cached(), nothing)
		s.must(s.cache.Invalidate(s.Context(), s.key))
	}
}

func repeatedQuerySeesCommits(s scene) {
	tx := s.begin(sql.LevelReadCommitted)
	s.want("the query", s.query(tx), "v1")
	w := s.writer()
	w.Changed(s.cache, s.table)
	s.must(w.Commit(s.Context()))
	s.want("the repeat", s.query(tx), "v2")
}

func queryIsPrivate(s scene) {
	tx := s.begin(sql.LevelRepeatableRead)
	s.want("the query", s.query(tx), "v1")
	s.want("the repeat", text(tx.FetchQuery(s.Context(), s.cache, s.key, []string{s.table}, func(context.Context, string) ([]byte, error) {
		return nil, errors.New("loaded again")
	})), "v1")
	s.want("before the commit", s.cached(), nothing)
	s.exec(tx, "UPDATE %s SET value = 'v2'")
	tx.Changed(s.cache, s.table)
	s.want("after its own write", s.query(tx), "v2")
	s.must(tx.Rollback())
	s.want("after the rollback", s.cached(), nothing)
}

func queryAndWriter(s scene) {
	s.awaitCached("v1", func() { s.queryAlone() })
	release, w := s.stallCommits(), s.writer()
	w.Changed(s.cache, s.table)
	s.want("the writer's query", s.query(w), "v2")
	result := s.startCommit(s.Context(), w)
	s.want("a query during the commit", s.queryAlone(), "v1")
	s.want("the cache during the commit", s.cached(), nothing)
	release()
	s.must(result())
	s.awaitCached("v2", func() { s.want("a query after the commit", s.queryAlone(), "v2") })
}

func changedCoversUpdated(s scene) {
	for _, s := range []scene{s, s.in("loose")} {
		tx := s.writer()
		tx.Updated(s.cache, s.key, []byte("v2"), freshline.WithTags(s.table), freshline.WithVersion(2))
		s.exec(tx, "UPDATE %s SET value = 'v3'")
		tx.Changed(s.cache, s.table)
		s.want("the writer's read", s.fetch(tx), "v3")
		s.must(tx.Commit(s.Context()))
		s.want("the cache", s.cached(), nothing)
	}
}

func (s scene) wantRolledBack(err error, cause string) {
	s.Helper()
	if err == nil || errors.Is(err, freshline.ErrOutcomeUnknown) || !strings.Contains(err.Error(), cause) {
		s.Fatalf("got %v, want a certain failure that mentions %q", err, cause)
	}
	s.want("the row", s.stored(), "v1")
	s.exec(s.db, "SELECT FROM %s FOR UPDATE NOWAIT")
}

func refusedCommit(s scene) {
	tx := s.writer()
	s.exec(tx, "INSERT INTO %s VALUES ($1, 'twin')", s.key)
	tx.Updated(s.cache, s.key, []byte("v2"))
	s.wantRolledBack(tx.Commit(s.Context()), "23505")
	s.awaitCached("v1", s.fill)
}

func unknownOutcome(s scene) {
	release, tx := s.stallCommits(), s.writer()
	defer release()
	tx.Updated(s.cache, s.key, []byte("v2"))
	ctx, cancel := context.WithCancel(s.Context())
	result := s.startCommit(ctx, tx)
	cancel()
	if err := result(); !errors.Is(err, freshline.ErrOutcomeUnknown) {
		s.Fatalf("got %v, want an unknown outcome", err)
	}
	s.fill()
	s.want("the cache", s.cached(), nothing)
}

func unguardable(s scene) {
	for cause, declare := range map[string]func(*sqlcache.Tx){
		"read_only":      func(tx *sqlcache.Tx) { tx.Updated(s.client.Cache("fixed"), s.key, nil) },
		"WithVersion":    func(tx *sqlcache.Tx) { tx.Removed(s.client.Cache("loose"), s.key) },
		"nowhere":        func(tx *sqlcache.Tx) { tx.ChangedAll(s.client.Cache("nowhere")) },
		"key is empty":   func(tx *sqlcache.Tx) { tx.Removed(s.cache, "") },
		"tag is empty":   func(tx *sqlcache.Tx) { tx.Changed(s.cache, "") },
		"ttl":            func(tx *sqlcache.Tx) { tx.Updated(s.cache, s.key, nil, freshline.WithTTL(-1)) },
		"another client": func(tx *sqlcache.Tx) { tx.Removed(s.other, s.key) },
	} {
		tx := s.writer()
		declare(tx)
		s.wantRolledBack(tx.Commit(s.Context()), cause)
	}
}

func nonstrict(s scene) {
	s = s.in("loose")
	commit := func(version int64) {
		tx := s.begin(sql.LevelDefault)
		tx.Updated(s.cache, s.key, []byte("v"+strconv.FormatInt(version, 10)), freshline.WithVersion(version))
		s.must(tx.Commit(s.Context()))
	}
	commit(1)
	release, tx := s.stallCommits(), s.writer()
	tx.Updated(s.cache, s.key, []byte("v2"), freshline.WithVersion(2))
	result := s.startCommit(s.Context(), tx)
	s.want("during the commit", s.cached(), "v1")
	release()
	s.must(result())
	s.want("after the commit", s.cached(), "v2")
	commit(1)
	s.want("after a late update", s.cached(), "v2")
	tx = s.begin(sql.LevelDefault)
	tx.Removed(s.cache, s.key, freshline.WithVersion(2))
	s.must(tx.Commit(s.Context()))
	commit(2)
	s.want("after the removal", s.cached(), nothing)
}

func runRollsBack(s scene) {
	run := func(end func() error) (err error) {
		defer func() {
			if recover() != nil {
				err = errors.New("panicked")
			}
		}()
		return sqlcache.Run(s.Context(), s.client, s.db, nil, func(_ context.Context, tx *sqlcache.Tx) error {
			s.exec(tx, "UPDATE %s SET value = 'v2'")
			return end()
		})
	}
	s.wantRolledBack(run(func() error { return errors.New("failed") }), "failed")
	s.wantRolledBack(run(func() error { panic("in fn") }), "panicked")
}

func ownerOutOfReach(s scene) {
	far := s.cluster.Nodes[1]
	s.awaitCached("v1", s.fill)
	tx := s.writer()
	tx.Updated(s.cache, s.key, []byte("v2"))
	tx.Removed(s.cache, s.cluster.KeyOn(far, s.table))
	far.Inbound.Refuse()
	defer far.Inbound.Heal()
	ctx, cancel := context.WithTimeout(s.Context(), 2*time.Second)
	defer cancel()
	s.wantRolledBack(tx.Commit(ctx), "rolled back")
	s.awaitCached("v1", s.fill)
}

func TestLosingTheCacheDuringACommit(t *testing.T) {
	t.Parallel()
	s := start(t, 4*time.Second)
	s.run("a commit is cancelled before its write lapses", func(s scene) {
		// The cluster's own clients also know a way round the proxy.
		client, err := freshline.New(s.cluster.Nodes[0].Inbound.Addr(), freshline.Options{Timeout: testcluster.Patience, Logger: testcluster.Logger()})
		s.must(err)
		defer func() { _ = client.Close() }()
		s.client = client
		release, tx := s.stallCommits(), s.writer()
		defer release()
		tx.Updated(client.Cache("rows"), s.key, []byte("v2"))
		result := s.startCommit(s.Context(), tx)
		s.cluster.Nodes[0].Inbound.Hold(faultproxy.Both)
		defer s.cluster.Nodes[0].Inbound.Heal()
		if err := result(); !errors.Is(err, freshline.ErrOutcomeUnknown) || !strings.Contains(err.Error(), "lease") {
			s.Fatalf("got %v, want an unknown outcome that blames the lease", err)
		}
	})
	s.run("a committed transaction does not fail", func(s scene) {
		s.client = s.cluster.Client(freshline.Options{})
		release, tx := s.stallCommits(), s.writer()
		tx.Updated(s.client.Cache("rows"), s.key, []byte("v2"))
		result := s.startCommit(s.Context(), tx)
		s.must(s.client.Close())
		release()
		s.must(result())
		s.want("the row", s.stored(), "v2")
		testcluster.Eventually(s, "the lost end to be counted", func() bool { return s.client.Stats().Faults > 0 })
		s.awaitCached("v2", s.fill)
	})
}
