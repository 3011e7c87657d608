// Replay sends an access trace through Fetch, checks every value against the
// loader's, and prints the hit ratio, throughput and latency.
//
//	go run ./examples/replay [flags] [trace.gz]
//
// A trace is gzip around a run of big-endian 32-bit keys. Without one, Replay
// makes a Zipf trace.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/trace"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "replay:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	var r replay
	flags := flag.NewFlagSet("replay", flag.ContinueOnError)
	flags.SetOutput(stderr)
	addr := flags.String("addr", "127.0.0.1:7420", "the address of any node")
	cache := flags.String("cache", "default", "the cache")
	near := flags.String("near", "0", "the size of the near cache, such as 4MiB; 0 is none")
	requests := flags.Int("requests", 1_000_000, "the length of the Zipf trace that is made if no file is given")
	flags.IntVar(&r.callers, "callers", 64, "concurrent callers")
	flags.IntVar(&r.valueSize, "value-size", 256, "bytes in each value")
	flags.DurationVar(&r.loadTime, "load-time", 0, "how long each load takes")
	if err := flags.Parse(args); err != nil {
		return err
	}
	nearBytes, err := cachedef.ParseSize(*near)
	switch {
	case err != nil:
		return fmt.Errorf("-near: %w", err)
	case flags.NArg() > 1:
		return errors.New("give at most one trace, after the flags")
	case r.callers < 1 || r.callers > 10_000 || r.valueSize < 8 || r.valueSize > 2<<20 || *requests < 1 || *requests > trace.MaxRequests:
		return fmt.Errorf("give 1 to 10000 -callers, a -value-size of 8 to 2097152, and 1 to %d -requests", trace.MaxRequests)
	case flags.NArg() == 0:
		r.keys = trace.Zipf(*requests, 100_000)
	default:
		if r.keys, err = trace.ReadFile(flags.Arg(0)); err != nil {
			return err
		}
	}

	client, err := freshline.New(*addr, freshline.Options{NearCacheBytes: nearBytes, FetchTimeout: 5 * time.Second})
	if err != nil {
		return err
	}
	defer client.Close()
	r.cache = client.Cache(*cache)
	// Fetch would hide a cluster that is not there, by design.
	if _, _, err := r.cache.Get(ctx, "replay"); err != nil {
		return err
	}

	stopBar := showProgress(stderr, len(r.keys), r.done.Load)
	err = r.run(ctx)
	stopBar()
	if err == nil {
		r.report(stdout, client.Stats())
	}
	return err
}
