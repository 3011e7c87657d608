// Bench measures Freshline beside its peers, as real server processes on
// loopback. docs/performance.md gives the method.
//
//	go -C bench run . [-json] [-cases REGEXP] [-chart FILE]
//	go -C bench run . -growth
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"runtime/pprof"
	"syscall"
	"time"
)

// The workload of every case that does not say otherwise.
const (
	valueSize = 256
	keyCount  = 10_000
	callers   = 64
)

// bench is one run's settings and scratch space.
type bench struct {
	ctx    context.Context
	dir    string
	binary string
	rounds int
	// slice is how long one contender runs in one round.
	slice  time.Duration
	traces string
}

// benchCase measures Freshline and its peers on one workload.
type benchCase struct {
	name   string
	target float64
	run    func(*bench) (outcome, error)
}

func cases() []benchCase {
	return []benchCase{
		{"near-get", 3.0, (*bench).nearGet},
		{"remote-get-64", 1.2, func(b *bench) (outcome, error) { return b.remote(callers, client.get) }},
		{"remote-put-64", 1.0, func(b *bench) (outcome, error) { return b.remote(callers, client.put) }},
		{"remote-get-1", 0.7, func(b *bench) (outcome, error) { return b.remote(1, client.get) }},
		{"unary-get-64", 0.8, (*bench).unaryGet},
		{"replay", 1.5, (*bench).replay},
		{"memory", 1.0, (*bench).memory},
		{"hit-ratio", 1.0, (*bench).hitRatio},
		{"lock", 1.5, (*bench).lock},
	}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	b := &bench{ctx: ctx}
	asJSON := flag.Bool("json", false, `print only lines of {"case", "freshline", "peer", "ratio"}`)
	only := flag.String("cases", "", "run only the cases that match this regular expression")
	growth := flag.Bool("growth", false, "report how cost grows with entries, nodes, holders and value size")
	chart := flag.String("chart", "", "also write a chart of the ratios to this SVG file")
	bare := flag.String("serve-bare", "", "be the bare gRPC server, on this address")
	profile := flag.String("cpuprofile", "", "write this program's CPU profile, which is the clients' side, to a file")
	flag.IntVar(&b.rounds, "rounds", 5, "rounds, of which the median counts")
	flag.DurationVar(&b.slice, "slice", time.Second, "how long each contender runs in a round")
	flag.StringVar(&b.traces, "traces", defaultTraces(), "the directory of orm-busy.trace.gz and web07.trace.gz (also FRESHLINE_TRACES)")
	flag.StringVar(&b.binary, "binary", "", "measure this freshline binary instead of building one")
	flag.Parse()
	if *bare != "" {
		return serveBare(ctx, *bare)
	}
	selected, err := regexp.Compile(*only)
	if err != nil {
		return fmt.Errorf("-cases: %w", err)
	}
	if b.rounds < 1 || b.slice <= 0 {
		return errors.New("-rounds and -slice must be positive")
	}
	if b.dir, err = os.MkdirTemp("", "freshline-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if err := b.build(); err != nil {
		return err
	}
	if *profile != "" {
		file, err := os.Create(*profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	if *growth {
		return b.growth(selected)
	}
	var done []result
	for _, c := range cases() {
		if !selected.MatchString(c.name) {
			continue
		}
		o, err := c.run(b)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		r := result{benchCase: c, outcome: o}
		if done = append(done, r); *asJSON {
			r.printJSON(os.Stdout)
		} else {
			r.print(os.Stdout)
		}
	}
	if *chart != "" {
		return os.WriteFile(*chart, drawChart(done), 0o644)
	}
	return nil
}
