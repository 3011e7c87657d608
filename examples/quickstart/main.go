// Quickstart reads one key through the cache twice, and loads it once.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

func main() {
	client, err := freshline.New("127.0.0.1:7420", freshline.Options{NearCacheBytes: 64 << 20})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	load := func(_ context.Context, key string) ([]byte, error) {
		fmt.Println("loading", key) // your database query goes here
		return []byte("Ada"), nil
	}
	for range 2 {
		name, err := client.Cache("default").Fetch(context.Background(), "user:42", load)
		fmt.Println(string(name), err)
	}
}
