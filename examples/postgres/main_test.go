package main

import (
	"context"
	"database/sql"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testpg"
	"github.com/freshline-cache/freshline/service"
)

// scene is the service with its database and a node.
type scene struct {
	url  string
	db   *sql.DB
	node *testcluster.Node
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T) scene {
	database := testpg.Start(t).URL()
	web, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	source, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	file, err := os.ReadFile("caches.yaml")
	check(t, err)
	cluster := testcluster.Start(t, testcluster.Options{
		Caches:    strings.Replace(string(file), "127.0.0.1:9000", source.Addr().String(), 1),
		Configure: func(cfg *service.Config) { cfg.Lease = 30 * time.Second },
	})
	db, err := sql.Open("pgx", database)
	check(t, err)
	t.Cleanup(func() { _ = db.Close() })

	ctx, stop := context.WithCancel(context.Background())
	served := make(chan error)
	go func() {
		err := serve(ctx, database, cluster.Addrs(), web, source)
		_ = web.Close() // so that no request waits for a service that failed to start
		served <- err
	}()
	t.Cleanup(func() {
		stop()
		check(t, <-served)
	})
	s := scene{url: "http://" + web.Addr().String(), db: db, node: cluster.Nodes[0]}
	s.expect(t, "GET /products/none", "", 404, "no such product")
	return s
}

func (s scene) call(t *testing.T, request, body string) (int, string) {
	t.Helper()
	method, path, _ := strings.Cut(request, " ")
	req, err := http.NewRequestWithContext(t.Context(), method, s.url+path, strings.NewReader(body))
	check(t, err)
	resp, err := http.DefaultClient.Do(req)
	check(t, err)
	defer resp.Body.Close()
	reply, err := io.ReadAll(resp.Body)
	check(t, err)
	return resp.StatusCode, string(reply)
}

func (s scene) expect(t *testing.T, request, body string, wantCode int, want string) {
	t.Helper()
	if code, reply := s.call(t, request, body); code != wantCode || !strings.Contains(reply, want) {
		t.Fatalf("%s = %d %s; want %d %s", request, code, reply, wantCode, want)
	}
}

func (s scene) exec(t *testing.T, statement string) {
	t.Helper()
	_, err := s.db.ExecContext(t.Context(), statement)
	check(t, err)
}

func TestProductsAreCachedAndFollowTheirWrites(t *testing.T) {
	s := start(t)
	const row, query, tea = "GET /products/tea", "GET /products?max_cents=500", `{"sku":"tea","name":"Tea","cents":450}`
	s.expect(t, query, "", 200, "[]")
	s.expect(t, "PUT /products/tea", `{"name":"Tea","cents":450}`, 200, tea)
	s.expect(t, row, "", 200, tea)
	s.expect(t, query, "", 200, "["+tea+"]")

	// With the table away, only the cache can answer. A fetch that a busy machine
	// makes slow goes to the database, so one attempt is not enough.
	testcluster.Eventually(t, "the row and the query to be cached", func() bool {
		s.call(t, row, "")
		s.call(t, query, "")
		s.exec(t, "ALTER TABLE products RENAME TO away")
		defer s.exec(t, "ALTER TABLE away RENAME TO products")
		_, gotRow := s.call(t, row, "")
		_, gotList := s.call(t, query, "")
		return gotRow == tea && gotList == "["+tea+"]"
	})

	s.expect(t, "PUT /products/tea", `{"name":"Tea","cents":600}`, 200, "600")
	s.expect(t, row, "", 200, "600")
	s.expect(t, query, "", 200, "[]")
	s.expect(t, "GET /products?max_cents=600", "", 200, "tea")
	s.expect(t, "DELETE /products/tea", "", 204, "")
	s.expect(t, row, "", 404, "no such product")
	s.expect(t, "GET /products?max_cents=600", "", 200, "[]")

	s.expect(t, "GET /products?max_cents=cheap", "", 400, "max_cents")
	s.expect(t, "PUT /products/tea", "{", 400, "JSON")
	s.expect(t, "GET /products/%00", "", 400, "encoding")
}

func TestPlainCallsReadAndWriteNotesInTheDatabase(t *testing.T) {
	s, ctx := start(t), t.Context()
	fetch := func(want string, wantFound bool) {
		t.Helper()
		resp, err := s.node.Cache.Fetch(ctx, &pb.FetchRequest{Cache: "notes", Key: "a"})
		if err != nil || string(resp.Value) != want || resp.Found != wantFound || resp.Absent == wantFound {
			t.Fatalf("Fetch = %v, %v; want %q, found: %t", resp, err, want, wantFound)
		}
	}
	stored := func(want string) {
		t.Helper()
		var got string
		check(t, s.db.QueryRowContext(ctx, "SELECT coalesce((SELECT body FROM notes), 'no row')").Scan(&got))
		if got != want {
			t.Fatalf("the database has %q, want %q", got, want)
		}
	}
	s.exec(t, "INSERT INTO notes VALUES ('a', 'loaded')")
	fetch("loaded", true)
	s.exec(t, "UPDATE notes SET body = 'behind the back of the cache'")
	fetch("loaded", true)

	for _, value := range []string{"", "updated"} {
		_, err := s.node.Cache.Update(ctx, &pb.UpdateRequest{Cache: "notes", Key: "a", Value: []byte(value)})
		check(t, err)
		stored(value)
		fetch(value, true)
	}
	_, err := s.node.Cache.Remove(ctx, &pb.RemoveRequest{Cache: "notes", Key: "a"})
	check(t, err)
	stored("no row")
	fetch("", false)

	s.exec(t, "ALTER TABLE notes ADD CHECK (length(body) < 3)")
	_, err = s.node.Cache.Update(ctx, &pb.UpdateRequest{Cache: "notes", Key: "a", Value: []byte("too long")})
	if status.Code(err) != codes.InvalidArgument {
		t.Fatalf("an update that the database refuses gave %v", err)
	}
	fetch("", false)
}
