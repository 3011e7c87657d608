// Package keyvalue_test checks KeyValueService on real nodes, through unary gRPC
// and through the Go SDK.
package keyvalue_test

import (
	"context"
	"fmt"
	"reflect"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// start returns three nodes whose leases outlast a loaded machine's pauses.
func start(t *testing.T, options testcluster.Options) *testcluster.Cluster {
	options.Nodes = 3
	options.Configure = func(cfg *service.Config) { cfg.Lease, cfg.CopyLease = time.Minute, 20*time.Second }
	return testcluster.Start(t, options)
}

// patient replaces the node's default deadline, which a loaded machine can miss.
func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 3*testcluster.Patience)
	t.Cleanup(cancel)
	return ctx
}

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return v
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// is checks a call's result: is(call())(t, want).
func is[T any](got T, err error) func(*testing.T, T) {
	return func(t *testing.T, want T) {
		t.Helper()
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %.500s (error: %v), want %.500s", fmt.Sprint(got), err, fmt.Sprint(want))
		}
	}
}

// fails checks a call's error: fails(call())(t, reason).
func fails[T any](_ T, err error) func(*testing.T, fault.Reason) {
	return func(t *testing.T, reason fault.Reason) {
		t.Helper()
		if !fault.Is(err, reason) {
			t.Fatalf("got the error %v, want %s", err, reason)
		}
	}
}

type values = map[string]string

// numbered returns n keys with a prefix, each with itself for a value.
func numbered(prefix string, n int) values {
	v := values{}
	for i := range n {
		key := fmt.Sprint(prefix, i)
		v[key] = key
	}
	return v
}

func entriesOf(v values) (entries []freshline.PutEntry) {
	for key, value := range v {
		entries = append(entries, freshline.PutEntry{Key: key, Value: []byte(value)})
	}
	return entries
}
