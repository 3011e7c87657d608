// Package sqlcache is a unit of work: a database/sql transaction that keeps
// Freshline's caches true to the database. It works with any driver.
//
// It does not parse SQL. After each statement that changes cached data, say what
// it changed with Updated, Removed, Changed or ChangedAll.
package sqlcache

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

// Beginner starts transactions. *sql.DB and *sql.Conn are Beginners.
type Beginner interface {
	BeginTx(ctx context.Context, opts *sql.TxOptions) (*sql.Tx, error)
}

// Tx is a database transaction with what it has written and loaded. It must be
// ended with Commit or Rollback, and is not safe for concurrent use.
type Tx struct {
	client  *freshline.Client
	db      *sql.Tx
	options sql.TxOptions
	// began is no later than any snapshot that the transaction reads from.
	began time.Time
	// ctx is the one given to BeginTx, which is all that can interrupt a commit.
	ctx    context.Context
	cancel context.CancelCauseFunc
	done   bool

	// writes counts the statements that may have written, and the declarations.
	writes int
	// loading counts the loaders that are running.
	loading int
	changes map[string]*changes
	// invalid is the first mistake in a declaration. It prevents the commit.
	invalid error

	private      map[slot]privateLoad
	privateBytes int
}

// Begin starts a transaction. As with BeginTx, it is rolled back if ctx ends
// before it has committed, and opts may be nil.
func Begin(ctx context.Context, client *freshline.Client, db Beginner, opts *sql.TxOptions) (*Tx, error) {
	tx := &Tx{client: client, began: time.Now(), changes: map[string]*changes{}, private: map[slot]privateLoad{}}
	if opts != nil {
		tx.options = *opts
	}
	tx.ctx, tx.cancel = context.WithCancelCause(ctx)
	var err error
	if tx.db, err = db.BeginTx(tx.ctx, opts); err != nil {
		tx.cancel(nil)
		return nil, fmt.Errorf("sqlcache: beginning the transaction: %w", err)
	}
	return tx, nil
}

// Run calls fn in a transaction. It commits if fn returns nil, and rolls back if
// fn fails or panics. It does not retry.
func Run(ctx context.Context, client *freshline.Client, db Beginner, opts *sql.TxOptions, fn func(ctx context.Context, tx *Tx) error) error {
	tx, err := Begin(ctx, client, db, opts)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // fn's error is the one to report
	if err := fn(ctx, tx); err != nil {
		return err
	}
	return tx.Commit(ctx)
}

// ExecContext runs a statement, which counts as a write.
func (tx *Tx) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	tx.writes++
	return tx.db.ExecContext(ctx, query, args...)
}

// QueryContext runs a query. Since a query can write, it counts as a write unless
// the transaction is read-only, or it is a loader's and a lone SELECT.
func (tx *Tx) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	tx.noteQuery(query)
	return tx.db.QueryContext(ctx, query, args...)
}

// QueryRowContext is QueryContext for at most one row.
func (tx *Tx) QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row {
	tx.noteQuery(query)
	return tx.db.QueryRowContext(ctx, query, args...)
}

// PrepareContext prepares a statement for this transaction. Its uses cannot be
// seen, so preparing it counts as running it with QueryContext.
func (tx *Tx) PrepareContext(ctx context.Context, query string) (*sql.Stmt, error) {
	tx.noteQuery(query)
	return tx.db.PrepareContext(ctx, query)
}

func (tx *Tx) noteQuery(query string) {
	if !tx.options.ReadOnly && (tx.loading == 0 || !loneSelect(query)) {
		tx.writes++
	}
}

// loneSelect errs towards false, which only puts off a fill until the commit.
func loneSelect(query string) bool {
	const word = "select"
	query = strings.Trim(query, " \t\r\n;")
	return len(query) > len(word) && strings.EqualFold(query[:len(word)], word) && !strings.Contains(query, ";")
}

// Rollback aborts the transaction, and forgets what it loaded in private. After
// Commit or Rollback it returns sql.ErrTxDone, so it can be deferred.
func (tx *Tx) Rollback() error {
	tx.done = true
	defer tx.cancel(nil)
	return tx.db.Rollback()
}
