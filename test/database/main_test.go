// Package database_test checks, beside a real PostgreSQL, that the cache never
// contradicts the database.
package database_test

import (
	"database/sql"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testpg"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

var (
	seed  = flag.Uint64("seed", 1, "decides each worker's steps")
	steps = flag.Int("steps", 100, "steps of each worker in each run")
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestNoReadContradictsTheDatabase(t *testing.T) {
	total := onEveryTopology(t, func(t *testing.T, r *run) verdict {
		r.work(t, func(k *worker) caching { return guarded{k.cache, k.db, k.isolation} })
		r.expectNoOpenWriter(t)
		v := r.history.judge()
		if v.stale+v.uncommitted > 0 {
			t.Errorf("%d stale and %d uncommitted reads; one of them: %s", v.stale, v.uncommitted, v.example)
		}
		var nearHits, faults uint64
		for _, client := range r.clients {
			nearHits, faults = nearHits+client.Stats().NearHits, faults+client.Stats().Faults
		}
		if v.hits*3 < v.reads || v.queryHits == 0 || nearHits == 0 || faults > 0 {
			t.Errorf("the cache was not in full use: %d near hits, %d faults, %+v", nearHits, faults, v)
		}
		return v
	})
	if total.reads > 0 && (total.deletes == 0 || total.rollbacks == 0) {
		t.Errorf("the workload lacks deletes or rollbacks: %+v", total)
	}
}

// This is the control: the workload and the oracle can find what they look for.
func TestDeletingAfterTheCommitServesStaleReads(t *testing.T) {
	total := onEveryTopology(t, func(t *testing.T, r *run) verdict {
		r.work(t, func(k *worker) caching { return plain{k.cache, k.db, k.isolation} })
		return r.history.judge()
	})
	if total.reads > 0 && (total.staleAfterTold == 0 || total.stale == total.staleAfterTold) {
		t.Errorf("want stale reads both before and after the delete returned: %+v", total)
	}
}

// onEveryTopology does a run for each topology and isolation level, and sums them.
func onEveryTopology(t *testing.T, do func(*testing.T, *run) verdict) (total verdict) {
	db := openDatabase(t, testpg.Start(t).URL())
	levels := map[string]string{
		"local":       "{kind: local}",
		"replicated":  "{kind: replicated}",
		"partitioned": "{kind: partitioned}",
		"owners2":     "{kind: partitioned, owners: 2}",
		"redis":       fmt.Sprintf("{kind: redis, url: %q, timeout: 20s}", testredis.Start(t).URL()),
	}
	cluster := testcluster.Start(t, testcluster.Options{Nodes: 3, Configure: func(cfg *service.Config) {
		cfg.Lease = 30 * time.Second     // no node may lose its lease to a busy machine
		cfg.WriteLease = 5 * time.Minute // a writer that is left open must not lapse unnoticed
	}})
	for _, topology := range []string{"partitioned", "owners2", "local", "replicated", "local-partitioned", "local-redis", "local-partitioned-redis"} {
		var list []string
		for level := range strings.SplitSeq(topology, "-") {
			list = append(list, levels[level])
		}
		for _, isolation := range []sql.IsolationLevel{sql.LevelReadCommitted, sql.LevelRepeatableRead} {
			name := topology + "." + strings.ReplaceAll(isolation.String(), " ", "")
			t.Run(name, func(t *testing.T) {
				r := &run{db: db, cache: name, isolation: isolation}
				if _, err := db.ExecContext(t.Context(), "TRUNCATE items, versions"); err != nil {
					t.Fatal(err)
				}
				cluster.Apply(fmt.Sprintf("caches: [{name: %s, levels: [%s]}]", name, strings.Join(list, ", ")))
				cluster.Settle()
				for range clients {
					client := cluster.Client(freshline.Options{NearCacheBytes: 1 << 20})
					defer client.Close()
					r.clients = append(r.clients, client)
				}
				v := do(t, r)
				t.Log(v.summary())
				total.add(v)
			})
		}
	}
	t.Logf("seed %d, in all: %s", *seed, total.summary())
	return total
}

// run is the workload on one cache, at one isolation level.
type run struct {
	db        *sql.DB
	cache     string
	isolation sql.IsolationLevel
	clients   []*freshline.Client
	workers   [workers]*worker
	history   history
}

func (r *run) work(t *testing.T, way func(*worker) caching) {
	testcluster.Parallel(workers, func(i int) {
		k := &worker{
			cache: r.clients[i%clients].Cache(r.cache), db: r.db, isolation: r.isolation, history: &r.history,
			choices: rand.New(rand.NewPCG(*seed, uint64(i))), pauses: rand.New(rand.NewPCG(*seed, uint64(workers+i))),
		}
		k.caching, r.workers[i] = way(k), k
		for range *steps {
			if err := k.step(t.Context()); err != nil {
				t.Errorf("worker %d: %v", i, err)
				return
			}
		}
	})
}

// expectNoOpenWriter checks that one load is enough to cache each row and query.
func (r *run) expectNoOpenWriter(t *testing.T) {
	subjects := querySubjects()
	for row := range rows {
		subjects = append(subjects, rowSubject(row))
	}
	for _, k := range r.workers[:clients] {
		for _, s := range subjects {
			for attempt := range 2 {
				if hit, err := k.read(t.Context(), s, nil, nil); err != nil || (attempt > 0 && !hit) {
					t.Errorf("%s is not cacheable after the last write (error: %v)", s.key, err)
				}
			}
		}
	}
}

func (v *verdict) add(o verdict) {
	v.reads, v.hits, v.queryHits = v.reads+o.reads, v.hits+o.hits, v.queryHits+o.queryHits
	v.commits, v.deletes, v.rollbacks = v.commits+o.commits, v.deletes+o.deletes, v.rollbacks+o.rollbacks
	v.stale, v.staleAfterTold, v.uncommitted = v.stale+o.stale, v.staleAfterTold+o.staleAfterTold, v.uncommitted+o.uncommitted
}

func (v *verdict) summary() string {
	return fmt.Sprintf("%d reads, %d%% hits (%d of queries); %d writes committed (%d deletes), %d rolled back; %d stale (%d after the writer returned), %d uncommitted",
		v.reads, 100*v.hits/max(v.reads, 1), v.queryHits, v.commits, v.deletes, v.rollbacks, v.stale, v.staleAfterTold, v.uncommitted)
}
