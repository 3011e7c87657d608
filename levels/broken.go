package levels

import (
	"context"

	"github.com/freshline-cache/freshline/internal/store"
)

// broken stands in for a level that could not be set up. Every call fails with
// the reason, rather than carrying on as if the cache had no such level.
type broken struct{ err error }

func (b broken) Get(context.Context, Fence, string, bool) (store.Entry, bool, error) {
	return store.Entry{}, false, b.err
}
func (b broken) Set(context.Context, Fence, string, store.Entry) error { return b.err }
func (b broken) Delete(context.Context, Fence, string) error           { return b.err }
func (b broken) Void(context.Context, []Fence, []string, bool) error   { return b.err }
func (b broken) Keys(context.Context, Fence, string, string, int) ([]string, error) {
	return nil, b.err
}
func (b broken) Count(context.Context, []Fence) (int64, error) { return 0, b.err }
func (b broken) Purge(context.Context) error                   { return b.err }
func (b broken) Close()                                        {}
