package store_test

import (
	"testing"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/store/storetest"
)

func TestOtterKeepsTheStoreContract(t *testing.T) {
	defer goleak.VerifyNone(t)
	storetest.Run(t, newOtter)
}

func TestOtterByRecencyKeepsTheStoreContract(t *testing.T) {
	storetest.Run(t, func(opts store.Options) store.Store {
		opts.ByRecency = true
		return store.NewOtter(opts)
	})
}

func BenchmarkOtter(b *testing.B) { storetest.Benchmark(b, newOtter) }

func newOtter(opts store.Options) store.Store { return store.NewOtter(opts) }
