// Postgres is a small service that caches PostgreSQL in two ways: it guards its
// own transactions on products, and is the source through which nodes reach notes.
package main

import (
	"context"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib" // registers the driver "pgx"
	"google.golang.org/grpc"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

const schema = `
	CREATE TABLE IF NOT EXISTS products (sku text PRIMARY KEY, name text NOT NULL, cents bigint NOT NULL);
	CREATE TABLE IF NOT EXISTS notes (key text PRIMARY KEY, body bytea NOT NULL)`

const requestTimeout = 10 * time.Second

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	database := flag.String("database", "postgres://127.0.0.1/postgres", "PostgreSQL's URL")
	nodes := flag.String("freshline", "127.0.0.1:7420", "the address of a node")
	httpAddr := flag.String("http", "127.0.0.1:8080", "where to serve HTTP")
	sourceAddr := flag.String("source", "127.0.0.1:9000", "where to serve SourceService")
	flag.Parse()

	web, err := net.Listen("tcp", *httpAddr)
	if err != nil {
		return err
	}
	source, err := net.Listen("tcp", *sourceAddr)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	return serve(ctx, *database, *nodes, web, source)
}

// serve runs until ctx ends or a listener fails.
func serve(ctx context.Context, database, nodes string, web, source net.Listener) error {
	db, err := sql.Open("pgx", database)
	if err != nil {
		return err
	}
	defer db.Close()
	db.SetMaxOpenConns(16)
	if _, err := db.ExecContext(ctx, schema); err != nil {
		return fmt.Errorf("creating the tables: %w", err)
	}
	client, err := freshline.New(nodes, freshline.Options{NearCacheBytes: 16 << 20})
	if err != nil {
		return err
	}
	defer client.Close()

	httpServer := &http.Server{
		Handler:     http.TimeoutHandler(routes(products{db, client.Cache("products")}), requestTimeout, "timed out"),
		ReadTimeout: requestTimeout,
	}
	grpcServer := grpc.NewServer()
	pb.RegisterSourceServiceServer(grpcServer, notes{db: db})
	defer grpcServer.GracefulStop()

	failed := make(chan error, 2)
	go func() { failed <- httpServer.Serve(web) }()
	go func() { failed <- grpcServer.Serve(source) }()
	log.Printf("serving HTTP on %s and SourceService on %s", web.Addr(), source.Addr())
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	return errors.Join(err, httpServer.Shutdown(context.WithoutCancel(ctx)))
}
