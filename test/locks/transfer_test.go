package locks

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func balance(ctx context.Context, tx *freshline.Tx, account string) (int, error) {
	value, _, err := tx.Get(ctx, account)
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(string(value))
}

func deposit(ctx context.Context, tx *freshline.Tx, account string, amount int) error {
	n, err := balance(ctx, tx, account)
	return errors.Join(err, tx.Put(account, []byte(strconv.Itoa(n+amount))))
}

func TestTransfersNeverChangeTheTotal(t *testing.T) {
	const clients, transfers, opening, auditEvery = 16, 5000, 1000, 100
	s := newScene(t, testcluster.Options{Nodes: 3})
	accounts := make([]string, 10)
	for i := range accounts {
		accounts[i] = s.KeyOn(s.Nodes[i%3], fmt.Sprint("account", i, "-"))
	}
	s.ok(s.commit(t.Context(), 0, s.hold(0), strconv.Itoa(opening), accounts...))
	audit := func(ctx context.Context, tx *freshline.Tx) error {
		total := 0
		for _, account := range accounts {
			n, err := balance(ctx, tx, account)
			if total += n; err != nil {
				return err
			}
		}
		if total != opening*len(accounts) {
			return fmt.Errorf("the total is %d", total)
		}
		return nil
	}
	caches := make([]*freshline.Cache, clients)
	for i := range caches {
		caches[i] = s.Client(freshline.Options{NearCacheBytes: int64(i%2) << 20}).Cache("")
	}
	var started atomic.Int64
	moved := make([]atomic.Int64, len(accounts))
	testcluster.Parallel(clients, func(client int) {
		cache := caches[client]
		for n := started.Add(1); n <= transfers && !t.Failed(); n = started.Add(1) {
			pair, amount := rand.Perm(len(accounts)), 1+rand.IntN(50)
			from, to := accounts[pair[0]], accounts[pair[1]]
			err := cache.Transaction(t.Context(), []string{from, to}, func(ctx context.Context, tx *freshline.Tx) error {
				return errors.Join(deposit(ctx, tx, from, -amount), deposit(ctx, tx, to, amount))
			})
			moved[pair[0]].Add(int64(-amount))
			moved[pair[1]].Add(int64(amount))
			switch n % auditEvery {
			case 0:
				err = errors.Join(err, cache.TransactionAll(t.Context(), audit))
			case auditEvery / 2:
				err = errors.Join(err, cache.Transaction(t.Context(), accounts, audit))
			}
			if err != nil {
				t.Errorf("transfer %d: %v", n, err)
			}
		}
	})
	s.ok(caches[0].TransactionAll(t.Context(), audit))
	for i, account := range accounts {
		s.reads(fmt.Sprint(opening+moved[i].Load()), account)
	}
}
