package freshline_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"os"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/service"
)

// connect starts a node, as `freshline serve` would, and returns its client.
func connect() (client *freshline.Client, stop func()) {
	dir, err := os.MkdirTemp("", "freshline")
	if err != nil {
		log.Fatal(err)
	}
	node, err := service.Start(service.Config{Listen: "127.0.0.1:0", EtcdListen: "127.0.0.1:0", DataDir: dir, Partitions: 16, Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		log.Fatal(err)
	}
	client, err = freshline.New(node.Addr(), freshline.Options{Timeout: time.Minute, FetchTimeout: time.Minute})
	if err != nil {
		log.Fatal(err)
	}
	return client, func() {
		_ = client.Close()
		node.Close()
		_ = os.RemoveAll(dir)
	}
}

func ExampleCache_Fetch() {
	client, stop := connect()
	defer stop()

	load := func(_ context.Context, key string) ([]byte, error) {
		fmt.Println("loading", key)
		if key != "fr" {
			return nil, freshline.ErrAbsent
		}
		return []byte("France"), nil
	}
	for _, key := range []string{"fr", "fr", "zz", "zz"} {
		name, err := client.Cache("default").Fetch(context.Background(), key, load, freshline.CacheAbsent(time.Minute))
		switch {
		case errors.Is(err, freshline.ErrAbsent):
			fmt.Println("no such country")
		case err != nil:
			fmt.Println(err)
		default:
			fmt.Println(string(name))
		}
	}
	// Output:
	// loading fr
	// France
	// France
	// loading zz
	// no such country
	// no such country
}

func ExampleNewTyped() {
	client, stop := connect()
	defer stop()

	type Product struct {
		Name  string
		Cents int
	}
	ctx := context.Background()
	products := freshline.NewTyped(client.Cache("default"), freshline.JSON[Product]())
	if err := products.Put(ctx, "42", Product{"kettle", 1999}, freshline.WithTTL(time.Hour)); err != nil {
		fmt.Println(err)
	}
	fmt.Println(products.Get(ctx, "42"))
	// Output: {kettle 1999} true <nil>
}
