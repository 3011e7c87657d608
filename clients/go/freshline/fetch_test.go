package freshline_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func awaitCaught(t *testing.T, proxy *faultproxy.Proxy, text string) {
	t.Helper()
	testcluster.Eventually(t, text+" to be sent", func() bool { return proxy.Caught(text) > 0 })
}

func TestFetchDoesNotWaitForItsFill(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Proxied: true})
	proxy := c.Nodes[0].Inbound
	cache, _, _ := direct(t, c, freshline.Options{}, "k")
	_, err := cache.Fetch(t.Context(), "k", func(context.Context, string) ([]byte, error) {
		proxy.Hold(faultproxy.ToTarget)
		return []byte("the row"), nil
	})
	noError(t, err)
	awaitCaught(t, proxy, "the row")
	if _, found, err := c.Client(freshline.Options{Proxied: true}).Cache("").Get(t.Context(), "k"); found || err != nil {
		t.Fatalf("Get = %v, %v while the fill is held up", found, err)
	}
	proxy.Heal()
	wantFetched(t, cache, "k", "unfilled", "the row")
}

// L6
func TestFetchGoesToItsLoaderWhileTheClusterIsDown(t *testing.T) {
	t.Parallel()
	const timeout, fetches = 200 * time.Millisecond, 100
	c := testcluster.Start(t, testcluster.Options{Proxied: true})
	proxy := c.Nodes[0].Inbound
	for name, cut := range map[string]func(){"refused": proxy.Refuse, "silent": func() { proxy.Hold(faultproxy.Both) }} {
		t.Run(name, func(t *testing.T) {
			client, err := freshline.New(proxy.Addr(), freshline.Options{FetchTimeout: timeout, Timeout: testcluster.Patience, Logger: testcluster.Logger()})
			noError(t, err)
			defer client.Close()
			cache := client.Cache("")
			noError(t, cache.Put(t.Context(), "k", []byte("cached")))
			cut()
			wantFetched(t, cache, "k", "row", "row")
			slow := 0
			for range fetches {
				began := time.Now()
				if wantFetched(t, cache, "k", "row", "row"); time.Since(began) > timeout/4 {
					slow++
				}
			}
			if faults := client.Stats().Faults; slow > fetches/4 || faults != fetches+1 {
				t.Errorf("of %d more fetches %d waited for the cluster; %d faults", fetches, slow, faults)
			}
			proxy.Heal()
			testcluster.Eventually(t, "fetches to use the cache again", func() bool {
				got, err := cache.Fetch(t.Context(), "k", loaderOf("row"))
				return err == nil && string(got) == "cached"
			})
		})
	}
}

func TestAHurriedCallerDoesNotOpenTheBreaker(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Proxied: true})
	cache, _, _ := direct(t, c, freshline.Options{}, "k")
	noError(t, cache.Put(t.Context(), "k", []byte("cached")))
	testcluster.Eventually(t, "a hurried fetch to reach its loader", func() bool {
		c.Nodes[0].Inbound.Hold(faultproxy.FromTarget)
		defer c.Nodes[0].Inbound.Heal()
		ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
		defer cancel()
		got, _ := cache.Fetch(ctx, "k", loaderOf("row"))
		return string(got) == "row"
	})
	wantFetched(t, cache, "k", "row", "cached")
}

func TestContexts(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Proxied: true, Caches: "caches: [{name: default, load_timeout: 1m, levels: [{kind: partitioned}]}]"})
	proxy := c.Nodes[0].Inbound
	hang := func(ctx context.Context, _ string) ([]byte, error) {
		<-ctx.Done()
		return nil, ctx.Err()
	}
	calls := map[string]func(context.Context, *freshline.Cache, string) error{
		"Get": func(ctx context.Context, c *freshline.Cache, key string) error {
			_, _, err := c.Get(ctx, key)
			return err
		},
		"Fetch": func(ctx context.Context, c *freshline.Cache, key string) error {
			_, err := c.Fetch(ctx, key, hang)
			return err
		},
		"FetchAll": func(ctx context.Context, c *freshline.Cache, key string) error {
			_, err := c.FetchAll(ctx, []string{key, key + "2"}, func(ctx context.Context, _ []string) (map[string][]byte, error) {
				_, err := hang(ctx, "")
				return nil, err
			})
			return err
		},
		"Put":            func(ctx context.Context, c *freshline.Cache, key string) error { return c.Put(ctx, key, nil) },
		"Invalidate":     func(ctx context.Context, c *freshline.Cache, key string) error { return c.Invalidate(ctx, key) },
		"InvalidateTags": func(ctx context.Context, c *freshline.Cache, key string) error { return c.InvalidateTags(ctx, key) },
	}
	for name, call := range calls {
		for _, proxied := range []bool{false, true} {
			t.Run(fmt.Sprintf("end %s/proxied=%v", name, proxied), func(t *testing.T) {
				client, err := freshline.New(proxy.Addr(), freshline.Options{
					Proxied: proxied, NearCacheBytes: 1 << 20, Timeout: testcluster.Patience, FetchTimeout: testcluster.Patience,
					Logger: testcluster.Logger(),
				})
				noError(t, err)
				defer client.Close()
				cache, key := client.Cache(""), t.Name()
				noError(t, cache.Put(t.Context(), "held", []byte("v1")))
				ctx, cancel := context.WithCancel(t.Context())
				cancel()
				if err := call(ctx, cache, "held"); !errors.Is(err, context.Canceled) {
					t.Errorf("already cancelled: %v", err)
				}
				wantFetched(t, cache, "held", "row", "v1")

				proxy.Hold(faultproxy.ToTarget)
				defer proxy.Heal()
				ctx, cancel = context.WithCancel(t.Context())
				done := make(chan error, 1)
				go func() { done <- call(ctx, cache, key) }()
				awaitCaught(t, proxy, key)
				if cancel(); !errors.Is(<-done, context.Canceled) {
					t.Error("cancelled in flight, the call did not return context.Canceled")
				}
				ctx, cancel = context.WithTimeout(t.Context(), 50*time.Millisecond)
				defer cancel()
				if err := call(ctx, cache, key); !errors.Is(err, context.DeadlineExceeded) {
					t.Errorf("past its deadline: %v", err)
				}
			})
		}
	}
	// The second fetch of each of these would wait for a minute if the first kept its token.
	follow := func(t *testing.T, cache *freshline.Cache, key, want string) {
		began := time.Now()
		got, err := cache.Fetch(t.Context(), key, loaderOf("second"), freshline.WithWait(time.Minute))
		if waited := time.Since(began); err != nil || string(got) != want || waited > 20*time.Second {
			t.Errorf("Fetch = %q, %v after %v; want %q", got, err, waited, want)
		}
	}
	t.Run("a cancelled fetch gives its token back", func(t *testing.T) {
		cache, _, _ := direct(t, c, freshline.Options{}, "k")
		proxy.Hold(faultproxy.ToTarget)
		ctx, cancel := context.WithCancel(t.Context())
		done := make(chan error, 1)
		go func() { done <- calls["Fetch"](ctx, cache, "orphan") }()
		awaitCaught(t, proxy, "orphan")
		cancel()
		if err := <-done; !errors.Is(err, context.Canceled) {
			t.Errorf("Fetch = %v, want context.Canceled", err)
		}
		proxy.Heal()
		follow(t, cache, "orphan", "second")
	})
	t.Run("a row loaded just before a cancellation is still cached", func(t *testing.T) {
		cache, _, _ := direct(t, c, freshline.Options{}, "k")
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, err := cache.FetchEntry(ctx, "late", func(context.Context, string) (freshline.Entry, error) {
			cancel()
			return freshline.Entry{Value: []byte("first"), Version: 1, HasVersion: true}, nil
		})
		noError(t, err)
		follow(t, cache, "late", "first")
	})
	t.Run("Timeout stands in for a deadline", func(t *testing.T) {
		const timeout = 200 * time.Millisecond
		cache, _, _ := direct(t, c, freshline.Options{Timeout: timeout}, "k")
		proxy.Hold(faultproxy.FromTarget)
		defer proxy.Heal()
		began := time.Now()
		if err := cache.Put(t.Context(), "k", nil); !errors.Is(err, freshline.ErrOutcomeUnknown) || time.Since(began) < timeout {
			t.Errorf("Put = %v after %v, want an unknown outcome after %v", err, time.Since(began), timeout)
		}
	})
}
