package freshline_test

import (
	"context"
	"errors"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func roundTrip[V any](t *testing.T, typed freshline.Typed[V], want V, equal func(a, b V) bool) {
	ctx, key, loads := t.Context(), t.Name(), 0
	if _, found, err := typed.Get(ctx, key); found || err != nil {
		t.Fatalf("Get = %v, %v; want a miss", found, err)
	}
	noError(t, typed.Put(ctx, key, want))
	if got, found, err := typed.Get(ctx, key); !found || err != nil || !equal(got, want) {
		t.Fatalf("Get = %v, %v, %v; want %v", got, found, err, want)
	}
	for range 2 {
		got, err := typed.Fetch(ctx, key+" loaded", func(context.Context, string) (V, error) {
			loads++
			return want, nil
		})
		if err != nil || !equal(got, want) || loads != 1 {
			t.Fatalf("Fetch = %v, %v after %d loads; want %v after one", got, err, loads, want)
		}
	}
	_, err := typed.Fetch(ctx, key+" absent", func(context.Context, string) (none V, _ error) { return none, freshline.ErrAbsent })
	if !errors.Is(err, freshline.ErrAbsent) {
		t.Fatalf("Fetch = %v, want ErrAbsent", err)
	}
}

func same[V comparable](a, b V) bool { return a == b }

func TestTypedCaches(t *testing.T) {
	t.Parallel()
	type user struct{ Name string }
	cache := testcluster.Start(t, testcluster.Options{}).Client(freshline.Options{}).Cache("")
	users := freshline.NewTyped(cache, freshline.JSON[user]())
	t.Run("keep JSON", func(t *testing.T) { roundTrip(t, users, user{"naïve"}, same) })
	t.Run("keep strings", func(t *testing.T) { roundTrip(t, freshline.NewTyped(cache, freshline.String()), "\xff", same) })
	t.Run("keep protobuf", func(t *testing.T) {
		roundTrip(t, freshline.NewTyped(cache, freshline.Proto[*wrapperspb.Int64Value]()), wrapperspb.Int64(7),
			func(a, b *wrapperspb.Int64Value) bool { return proto.Equal(a, b) })
	})
	t.Run("reload what does not decode", func(t *testing.T) {
		noError(t, cache.Put(t.Context(), "old", []byte("not JSON")))
		if _, found, err := users.Get(t.Context(), "old"); found || err == nil {
			t.Errorf("Get = %v, %v; want an error", found, err)
		}
		got, err := users.Fetch(t.Context(), "old", func(context.Context, string) (user, error) { return user{"new"}, nil })
		if faults := cache.Client().Stats().Faults; err != nil || got.Name != "new" || faults != 1 {
			t.Errorf("Fetch = %v, %v with %d faults", got, err, faults)
		}
		wantFetched(t, cache, "old", "gone", "gone")
	})
}
