//go:build unix

package telemetry_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

// load reads skewed keys through each node, and puts those that it misses, until
// the test ends.
func load(t *testing.T, nodes ...*testcluster.Node) {
	ctx, cancel := context.WithTimeout(t.Context(), 5*testcluster.Patience)
	var callers sync.WaitGroup
	t.Cleanup(func() {
		cancel()
		callers.Wait()
	})
	for i, n := range nodes {
		callers.Go(func() {
			keys := rand.NewZipf(rand.New(rand.NewPCG(uint64(i), 0)), 1.1, 2, 20_000)
			for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
				key := fmt.Sprint("user:", keys.Uint64())
				if got, err := n.Cache.Get(ctx, &pb.GetRequest{Cache: "users", Key: key}); err == nil && !got.Found {
					_, _ = n.KV.Put(ctx, &pb.PutRequest{Cache: "users", Key: key, Value: make([]byte, 8<<10)})
				}
			}
		})
	}
}

func TestThePageShowsALiveClusterAndNamesOnlyAsText(t *testing.T) {
	const hostile = `</script><img src=x onerror="window.hacked=1">'&amp;`
	b := openBrowser(t)
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Caches: usersCache, Configure: withHTTP})
	odd := c.Add(func(cfg *service.Config) { cfg.Name = hostile })
	c.Settle()
	load(t, c.Nodes[0])

	b.visit(odd, "/")
	b.await(`document.querySelector("#health").textContent == "Healthy" && document.querySelectorAll("#nodes tr").length == 3`)
	b.await(fmt.Sprintf(`[...document.querySelectorAll("#nodes bdi, #where bdi, #ring title")].filter(e => e.textContent == %q).length == 4`, hostile))
	b.await(`new Set([...document.querySelectorAll("#ring path")].filter(p => p.getTotalLength() > 0).map(p => p.getAttribute("stroke"))).size == 3`)

	b.eval(`{ const s = document.querySelector("#cache"); s.value = "users"; s.dispatchEvent(new Event("change")) }`)
	b.await(`/local [\d.]+%.*partitioned [\d.]+%/.test(document.querySelector("#ratios-legend").textContent)`)
	b.await(`parseFloat(document.querySelector("#rate").textContent) > 0`)
	b.await(`[...document.querySelectorAll("#ratios path, #throughput path")].filter(p => p.getTotalLength() > 0).length == 4`)
	b.await(`/[KM]iB of /.test(document.querySelector("#nodes").textContent)`)

	check(t, c.Nodes[1].Stop())
	b.await(`document.querySelectorAll("#nodes tr").length == 2`)
	b.await(`!window.hacked && !document.querySelector("img") && performance.getEntriesByType("resource").every(r => r.name.startsWith(location.origin))`)
	odd.Kill()
	b.await(`document.querySelector("#health").textContent.startsWith("No figures")`)
	if len(b.complaints) > 0 {
		t.Errorf("the browser complained: %q", b.complaints)
	}
	if b.eval(`try { document.body.innerHTML = "<b>"; false } catch { true }`) != true {
		t.Error("the page's policy lets text become markup")
	}
}

func TestThePageAsksForAToken(t *testing.T) {
	const token = "a-token-for-the-page"
	b := openBrowser(t)
	tokens := filepath.Join(t.TempDir(), "tokens.yaml")
	check(t, os.WriteFile(tokens, []byte(`{version: 1, tokens: [{name: viewer, token: `+token+`, read: "*"}]}`), 0o600))
	cfg := service.Config{Name: "guarded", Listen: "127.0.0.1:0", EtcdListen: "127.0.0.1:0", DataDir: t.TempDir(), Partitions: 16, TokenFile: tokens, Logger: testcluster.Logger()}
	withHTTP(&cfg)
	n, err := service.Start(cfg)
	check(t, err)
	defer n.Close()

	b.visit(&testcluster.Node{Node: n}, "/")
	b.await(`!document.querySelector("#login").hidden && !document.body.textContent.includes("guarded")`)
	enter := func(token string) {
		b.eval(fmt.Sprintf(`document.querySelector("#token").value = %q; document.querySelector("#login button").click()`, token))
	}
	enter("not-the-right-token")
	b.await(`document.querySelector("#refusal").textContent != "" && document.querySelector("#status").hidden`)
	enter(token)
	b.await(`document.querySelector("#login").hidden && document.querySelector("#nodes bdi").textContent == "guarded"`)
	b.await(`location.href == location.origin + "/" && !localStorage.length && !sessionStorage.length && !document.cookie`)
}

// TestScreenshot makes docs/status.png, at the path in FRESHLINE_SCREENSHOT.
func TestScreenshot(t *testing.T) {
	path := os.Getenv("FRESHLINE_SCREENSHOT")
	if path == "" {
		t.Skip("FRESHLINE_SCREENSHOT is not set")
	}
	b := openBrowser(t)
	c := testcluster.Start(t, testcluster.Options{Nodes: 3, Caches: usersCache, Configure: func(cfg *service.Config) {
		withHTTP(cfg)
		cfg.Partitions = 256
	}})
	b.call("Emulation.setDeviceMetricsOverride", object{"width": 1200, "height": 720, "deviceScaleFactor": 1, "mobile": false}, nil)
	b.visit(c.Nodes[0], "/#cache=users")
	b.await(`previous != null`)
	load(t, append(c.Nodes, c.Nodes...)...)
	b.await(`points.length > 0 && points.at(-1).at - points[0].at > MIN_SPAN_S`)
	var shot struct{ Data []byte }
	b.call("Page.captureScreenshot", object{}, &shot)
	check(t, os.WriteFile(path, shot.Data, 0o644))
}
