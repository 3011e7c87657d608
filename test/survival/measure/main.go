// Command measure produces the figures of docs/operations.md. It runs real
// `freshline serve` processes on loopback with default settings, and needs Linux.
//
//	measure BINARY crash|handover|sessions|cluster
package main

import (
	"fmt"
	"os"
)

func main() {
	measurements := map[string]func(*cluster){"crash": crash, "handover": handOver, "sessions": sessions, "cluster": largeCluster}
	if len(os.Args) != 3 || measurements[os.Args[2]] == nil {
		fmt.Fprintln(os.Stderr, "usage: measure BINARY crash|handover|sessions|cluster")
		os.Exit(2)
	}
	c := newCluster(os.Args[1])
	defer c.close() // also when a measurement fails, which it does by panicking
	measurements[os.Args[2]](c)
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}
