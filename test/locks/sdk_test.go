package locks

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
)

var errRollBack = errors.New("roll back")

func TestSDKTransaction(t *testing.T) {
	t.Parallel()
	s := newScene(t, testcluster.Options{})
	s.run("M7 a lock granted as the caller cancels is given up", cancelledAsGranted)
	s.run("M6 losing the lock cancels the function", lostLockCancels)
	s.run("an error or a panic rolls back", rollsBack)
	s.run("an inner error undoes only the inner writes", nests)
	s.run("waiting and holding outlast the ttl and the timeout", outlastsTTL)
}

func (s scene) sees(tx *freshline.Tx, key, want string) {
	s.Helper()
	value, found, err := tx.Get(s.Context(), key)
	if s.ok(err); found == (want == miss) || (found && string(value) != want) {
		s.Fatalf("the transaction has %q, %v for %q, want %q", value, found, key, want)
	}
}

func rollsBack(s scene) {
	cache := s.Client(freshline.Options{}).Cache("")
	s.ok(cache.Put(s.Context(), "k", []byte("old")))
	for _, fail := range []func() error{func() error { return errRollBack }, func() error { panic(errRollBack) }} {
		var got any
		func() {
			defer func() {
				if p := recover(); p != nil {
					got = p
				}
			}()
			got = cache.Transaction(s.Context(), []string{"k"}, func(_ context.Context, tx *freshline.Tx) error {
				s.ok(tx.Put("k", []byte("new")))
				s.sees(tx, "k", "new")
				return fail()
			})
		}()
		if got != any(errRollBack) {
			s.Fatalf("got %v", got)
		}
		s.reads("old", "k")
		s.release(s.hold(0, "k"))
	}
}

func nests(s scene) {
	cache, keys := s.Client(freshline.Options{}).Cache(""), []string{"a", "b"}
	var (
		over  context.Context
		ended *freshline.Tx
	)
	s.ok(cache.Transaction(s.Context(), keys, func(ctx context.Context, outer *freshline.Tx) error {
		if over, ended = ctx, outer; !freshline.InTransaction(ctx) || !cache.InTransaction(ctx) || outer.Fence() == 0 {
			s.Error("the context is in no transaction, or has no fence")
		}
		s.ok(outer.Put("a", []byte("kept")))
		if err := cache.Transaction(ctx, keys, func(_ context.Context, inner *freshline.Tx) error {
			s.sees(inner, "a", "kept")
			s.ok(inner.Delete("a"))
			s.sees(inner, "a", miss)
			return errRollBack
		}); !errors.Is(err, errRollBack) {
			s.Errorf("got the error %v", err)
		}
		put := func(_ context.Context, inner *freshline.Tx) error { return inner.Put("b", []byte("kept")) }
		s.ok(cache.Transaction(ctx, keys[1:], put))
		s.reads(miss, keys...)
		s.fails(cache.Transaction(ctx, []string{"b", "c"}, put), fault.BadInput)
		s.fails(cache.TransactionAll(ctx, put), fault.BadInput)
		s.fails(outer.Put("c", nil), fault.BadInput)
		return nil
	}))
	s.reads("kept", keys...)
	s.fails(ended.Delete("a"), fault.LockLost)
	if freshline.InTransaction(over) || freshline.InTransaction(s.Context()) {
		s.Error("a context outside a transaction is in one")
	}
}

func outlastsTTL(s scene) {
	const ttl = 3 * time.Second
	cache, second := s.Client(freshline.Options{Timeout: ttl}).Cache(""), make(chan error, 1)
	s.ok(cache.Transaction(s.Context(), []string{"long"}, func(ctx context.Context, tx *freshline.Tx) error {
		go func() {
			second <- cache.TransactionAll(s.Context(), func(ctx context.Context, tx *freshline.Tx) error {
				value, _, err := tx.Get(ctx, "long")
				return errors.Join(err, ctx.Err(), tx.Put("long", append(value, '2')))
			}, freshline.WithLockTTL(ttl))
		}()
		s.awaitStored(2)
		time.Sleep(ttl + time.Second)
		return errors.Join(ctx.Err(), tx.Put("long", []byte("1")))
	}, freshline.WithLockTTL(ttl)))
	s.ok(<-second)
	s.reads("12", "long")
}

func TestTransactionsOnEveryTopology(t *testing.T) {
	t.Parallel()
	s := newScene(t, testcluster.Options{Nodes: 3})
	define := func(s *scene, name, rest string) {
		s.cache = name
		s.Apply(fmt.Sprintf("caches: [{name: %s, %s}]", name, rest))
		s.Settle()
	}
	for name, levels := range map[string]string{
		"partitioned": "{kind: partitioned}", "backed": "{kind: partitioned, owners: 2}",
		"replicated": "{kind: replicated}", "near": "{kind: local}, {kind: partitioned}",
	} {
		s.run(name, func(s scene) {
			define(&s, name, "levels: ["+levels+"]")
			transacts(s)
		})
	}
	for name, levels := range map[string]string{"redis": "", "near-redis": "{kind: local}, ", "three": "{kind: local}, {kind: partitioned}, "} {
		s.run(name, func(s scene) {
			define(&s, name, fmt.Sprintf("levels: [%s{kind: redis, url: %q, timeout: 10s}]", levels, testredis.Start(s.T).URL()))
			transacts(s)
		})
	}
	for name, rest := range map[string]string{
		"local": "levels: [{kind: local}]", "read_only": "access: read_only, levels: [{kind: partitioned}]", "nonstrict": "access: nonstrict, levels: [{kind: partitioned}]",
	} {
		s.run(name+" locks and refuses writes", func(s scene) {
			define(&s, name, rest)
			lock := s.hold(0, "k")
			s.fails(s.commit(s.Context(), 1, lock, "v", "k"), fault.Forbidden)
			s.ok(s.commit(s.Context(), 1, lock, ""))
			s.fails(s.Client(freshline.Options{}).Cache(name).TransactionAll(s.Context(), func(_ context.Context, tx *freshline.Tx) error {
				return tx.Delete("k")
			}), fault.Forbidden)
			s.release(s.hold(2))
		})
	}
}

// transacts reads through every node after each step, so the next has copies to void.
func transacts(s scene) {
	keys := []string{s.KeyOn(s.Nodes[0], "a"), s.KeyOn(s.Nodes[1], "b"), s.KeyOn(s.Nodes[2], "c")}
	s.ok(s.commit(s.Context(), 1, s.hold(0, keys...), "1", keys...))
	s.reads("1", keys...)
	cache := s.Client(freshline.Options{NearCacheBytes: 1 << 20}).Cache(s.cache)
	s.ok(cache.Transaction(s.Context(), keys, func(_ context.Context, tx *freshline.Tx) error {
		s.sees(tx, keys[0], "1")
		s.sees(tx, keys[1], "1")
		return errors.Join(tx.Put(keys[0], []byte("2"), freshline.WithTags("t")), tx.Delete(keys[1]))
	}))
	s.reads("2", keys[0])
	s.reads(miss, keys[1])
	s.reads("1", keys[2])
	lock := s.hold(2, keys...)
	_, err := s.locks(0).Renew(s.Context(), &pb.RenewRequest{LockToken: lock.LockToken})
	s.ok(err)
	_, err = s.locks(1).Commit(s.Context(), &pb.CommitRequest{
		LockToken: lock.LockToken, Deletes: keys[2:], Puts: []*pb.CommitPut{{Key: keys[1], Value: []byte("3"), Ttl: durationpb.New(time.Hour)}},
	})
	s.ok(err)
	s.ok(cache.InvalidateTags(s.Context(), "t"))
	s.reads(miss, keys[0], keys[2])
	e, _, err := cache.GetEntry(s.Context(), keys[1])
	if s.ok(err); string(e.Value) != "3" || e.TTL <= 0 || e.TTL > time.Hour {
		s.Errorf("got %+v", e)
	}
}
