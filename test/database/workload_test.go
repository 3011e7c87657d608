package database_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

const (
	clients = 4
	workers = 2 * clients
	rows    = 8
	// Queries cover the rows from firstQueried on, which stand for a table of their own.
	firstQueried = 5
	queriedTable = "items"
)

var errRollBack = errors.New("the workload chose to roll back")

// subject is something that is cached: a row, or the result of a query.
type subject struct {
	key   string
	rows  []int
	query bool
}

func rowSubject(row int) subject { return subject{key: fmt.Sprint("row", row), rows: []int{row}} }

func querySubjects() []subject {
	return []subject{
		{key: "some", rows: []int{firstQueried, firstQueried + 1}, query: true},
		{key: "all", rows: []int{firstQueried, firstQueried + 1, firstQueried + 2}, query: true},
	}
}

func encode(values ...int64) []byte {
	encoded, _ := json.Marshal(values)
	return encoded
}

type querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

type fetcher interface {
	fetch(ctx context.Context, s subject, load freshline.Loader) ([]byte, error)
}

// transaction is a database transaction with a way of caching.
type transaction interface {
	querier
	fetcher
	changed(w *write)
}

// caching is a way to keep a cache beside the database.
type caching interface {
	fetcher
	// transact commits unless body fails.
	transact(ctx context.Context, readOnly bool, body func(transaction) error) error
	// change has commit make one write, outside any transaction of the cache's.
	change(ctx context.Context, w *write, commit func(context.Context) error) error
}

// worker is one thread of an application.
type worker struct {
	caching   caching
	cache     *freshline.Cache
	db        *sql.DB
	isolation sql.IsolationLevel
	history   *history
	// choices decides the steps. How many pauses are drawn depends on what is
	// cached, so they have a source of their own.
	choices, pauses *rand.Rand
	// queried holds what the open transaction's loaders last found for each query.
	queried map[string][]int64
}

func (k *worker) step(ctx context.Context) error {
	switch n := k.choices.IntN(200); {
	case n < 1:
		return k.cache.InvalidateAll(ctx)
	case n < 11:
		return k.writeAlone(ctx)
	case n < 23:
		return k.transact(ctx, 1+k.choices.IntN(2))
	case n < 60:
		return k.transact(ctx, 0)
	default:
		_, err := k.read(ctx, k.pickSubject(), nil, nil)
		return err
	}
}

// pickRow favours the low rows.
func (k *worker) pickRow(below int) int { return min(k.choices.IntN(below), k.choices.IntN(below)) }

func (k *worker) pickSubject() subject {
	if k.choices.IntN(5) == 0 {
		return querySubjects()[k.choices.IntN(2)]
	}
	return rowSubject(k.pickRow(rows))
}

func (k *worker) pickWrite(row int) *write {
	if k.choices.IntN(4) == 0 {
		return &write{row: row, value: absent}
	}
	return &write{row: row, value: k.history.now()}
}

func (k *worker) writeAlone(ctx context.Context) error {
	w, rollBack := k.pickWrite(k.pickRow(firstQueried)), k.choices.IntN(5) == 0
	p := &pending{history: k.history, pause: jitter(k.pauses)}
	return k.settle(p, k.caching.change(ctx, w, func(ctx context.Context) error {
		return inTransaction(context.WithValue(ctx, pendingKey{}, p), k.db, &sql.TxOptions{Isolation: k.isolation}, func(tx *sql.Tx) error {
			if err := k.write(ctx, tx, p, w); err != nil || !rollBack {
				return err
			}
			return errRollBack
		})
	}))
}

// transact reads, makes up to n writes, and reads again.
func (k *worker) transact(ctx context.Context, n int) error {
	var writes []*write
	first := k.pickSubject()
	after := []subject{k.pickSubject(), first}
	for _, row := range slices.Sorted(slices.Values(k.choices.Perm(rows)[:n])) { // in order, against deadlock
		writes, after = append(writes, k.pickWrite(row)), append(after, rowSubject(row))
	}
	rollBack := k.choices.IntN(5) == 0
	p := &pending{history: k.history, pause: jitter(k.pauses)}
	ctx, k.queried = context.WithValue(ctx, pendingKey{}, p), map[string][]int64{}
	return k.settle(p, k.caching.transact(ctx, n == 0, func(tx transaction) error {
		// The first statement takes the snapshot, which then has time to age.
		if err := tx.QueryRowContext(ctx, "SELECT 1").Scan(new(int)); err != nil {
			return err
		}
		time.Sleep(jitter(k.pauses))
		if _, err := k.read(ctx, first, tx, nil); err != nil {
			return err
		}
		time.Sleep(jitter(k.pauses))
		for _, w := range writes {
			if err := k.write(ctx, tx, p, w); err != nil {
				return err
			}
			tx.changed(w)
		}
		for _, s := range after {
			if _, err := k.read(ctx, s, tx, writes); err != nil {
				return err
			}
		}
		if rollBack {
			return errRollBack
		}
		return nil
	}))
}

// settle checks that the driver saw the outcome that the caller was told of.
func (k *worker) settle(p *pending, err error) error {
	now := k.history.now()
	for _, w := range p.writes {
		if w.told = now; (w.committed != 0) != (err == nil) {
			return errors.Join(fmt.Errorf("the driver and the caller disagree on the commit of %+v", *w), err)
		}
	}
	const serializationFailure = "40001"
	if e, ok := errors.AsType[*pgconn.PgError](err); errors.Is(err, errRollBack) || (ok && e.Code == serializationFailure) {
		return nil
	}
	return err
}

func (k *worker) write(ctx context.Context, tx querier, p *pending, w *write) error {
	p.writes = append(p.writes, w)
	k.history.wrote(w)
	err := tx.QueryRowContext(ctx, `INSERT INTO versions VALUES ($1, 1)
		ON CONFLICT (id) DO UPDATE SET version = versions.version + 1 RETURNING version`, w.row).Scan(&w.version)
	switch {
	case err != nil:
	case w.value == absent:
		_, err = tx.ExecContext(ctx, "DELETE FROM items WHERE id = $1", w.row)
	default:
		_, err = tx.ExecContext(ctx, "INSERT INTO items VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET value = $2", w.row, w.value)
	}
	return err
}

// read fetches and records a subject, in tx unless that is nil. The rows in own,
// which tx has written, must have those values and are not recorded.
func (k *worker) read(ctx context.Context, s subject, tx transaction, own []*write) (hit bool, err error) {
	through, from := fetcher(k.caching), querier(k.db)
	if tx != nil {
		through, from = tx, tx
	}
	var loaded []int64
	r := read{query: s.query, began: k.history.now()}
	encoded, err := through.fetch(ctx, s, func(ctx context.Context, _ string) (_ []byte, err error) {
		if loaded, err = selectRows(ctx, from, s.rows); err != nil {
			return nil, err
		}
		time.Sleep(jitter(k.pauses))
		if !s.query && loaded[0] == absent {
			return nil, freshline.ErrAbsent
		}
		return encode(loaded...), nil
	})
	r.end = k.history.now()
	values := []int64{absent}
	if err == nil {
		err = json.Unmarshal(encoded, &values)
	}
	if err != nil && !errors.Is(err, freshline.ErrAbsent) {
		return false, err
	}
	if len(values) != len(s.rows) {
		return false, fmt.Errorf("%s has the values %v", s.key, values)
	}
	if tx != nil && s.query {
		// A transaction may be given its own result again, which is no hit.
		if loaded != nil {
			k.queried[s.key] = loaded
		} else if slices.Equal(values, k.queried[s.key]) {
			loaded = values
		}
	}
	r.loaded = loaded != nil
	r.ownSnapshot = tx != nil && k.isolation == sql.LevelRepeatableRead && slices.Equal(values, loaded)
	for i, row := range s.rows {
		if j := slices.IndexFunc(own, func(w *write) bool { return w.row == row }); j < 0 {
			r.rows, r.values = append(r.rows, row), append(r.values, values[i])
		} else if values[i] != own[j].value {
			return false, fmt.Errorf("a transaction wrote %+v, and then read %v from %s", *own[j], values, s.key)
		}
	}
	if len(r.rows) > 0 {
		k.history.saw(r)
	}
	return !r.loaded, nil
}

// selectRows reads adjacent rows in one statement.
func selectRows(ctx context.Context, from querier, ids []int) ([]int64, error) {
	result, err := from.QueryContext(ctx, "SELECT id, value FROM items WHERE id BETWEEN $1 AND $2", ids[0], ids[len(ids)-1])
	if err != nil {
		return nil, err
	}
	defer result.Close()
	values := make([]int64, len(ids))
	for result.Next() {
		var id, value int64
		if err := result.Scan(&id, &value); err != nil {
			return nil, err
		}
		values[int(id)-ids[0]] = value
	}
	return values, result.Err()
}

func inTransaction(ctx context.Context, db *sql.DB, options *sql.TxOptions, body func(*sql.Tx) error) error {
	tx, err := db.BeginTx(ctx, options)
	if err != nil {
		return err
	}
	if err := body(tx); err != nil {
		return errors.Join(err, tx.Rollback())
	}
	return tx.Commit()
}
