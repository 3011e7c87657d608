package main

import (
	"context"
	"fmt"
	"regexp"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/cachedef"
)

// growth reports how Freshline's own cost grows along each axis.
func (b *bench) growth(selected *regexp.Regexp) error {
	for _, axis := range []struct {
		name  string
		sizes []int
		run   func(*setup, int) error
	}{
		{"entries", []int{100_000, 1_000_000, 10_000_000}, (*setup).growEntries},
		{"nodes", []int{1, 2, 3, 5}, (*setup).growNodes},
		{"holders", []int{1, 10, 100}, (*setup).growHolders},
		{"value-size", []int{64, 1 << 10, 16 << 10, 128 << 10, 1 << 20}, (*setup).growValues},
	} {
		for _, size := range axis.sizes {
			if !selected.MatchString(axis.name) {
				break
			}
			s := &setup{bench: b}
			err := axis.run(s, size)
			if s.close(); err != nil {
				return fmt.Errorf("%s %d: %w", axis.name, size, err)
			}
		}
	}
	return nil
}

func (s *setup) getsAndPuts(label string, servers []*server, sdk sdkClient, keys []string, value []byte) error {
	if s.err != nil {
		return s.err
	}
	results, err := s.race(callers,
		plainly(label+", get", servers, keys, value, sdk, client.get),
		plainly(label+", put", servers, keys, value, sdk, client.put))
	for _, m := range results {
		fmt.Println(m)
	}
	return err
}

func (s *setup) growEntries(entries int) error {
	node := s.node("--max-memory", "8GiB")
	sdk := s.sdk(node, freshline.Options{})
	f, err := s.freshlineFootprint(node, sdk, entries)
	if err != nil {
		return err
	}
	label := fmt.Sprint(entries, " entries")
	if err := s.getsAndPuts(label, []*server{node}, sdk, keysOf(entries), make([]byte, smallValue)); err != nil {
		return err
	}
	start := time.Now()
	err = sdk.InvalidateAll(s.ctx)
	fmt.Printf("%-24s %10.0f resident bytes each; cleared in %v\n", label, f.perEntry, brief(time.Since(start)))
	return err
}

func (s *setup) growNodes(count int) error {
	nodes := []*server{s.node()}
	for len(nodes) < count {
		nodes = append(nodes, open(s, func() (*server, error) { return s.startFreshline(len(nodes)+1, "--etcd", nodes[0].etcd) }, (*server).stop))
	}
	sdk, keys, value := s.sdk(nodes[0], freshline.Options{}), keysOf(keyCount), make([]byte, valueSize)
	s.fill(sdk, keys, value)
	return s.getsAndPuts(fmt.Sprint(count, " nodes"), nodes, sdk, keys, value)
}

func (s *setup) growValues(size int) error {
	node := s.node()
	sdk, keys, value := s.sdk(node, freshline.Options{}), keysOf(100), make([]byte, size)
	s.fill(sdk, keys, value)
	return s.getsAndPuts(cachedef.FormatSize(int64(size))+" values", []*server{node}, sdk, keys, value)
}

// growHolders times a put of a key that every holder has a copy of.
func (s *setup) growHolders(count int) error {
	const puts = 301
	node, value := s.node(), make([]byte, valueSize)
	writer, holders := s.sdk(node, freshline.Options{}), make([]sdkClient, count)
	for i := range holders {
		holders[i] = s.sdk(node, freshline.Options{NearCacheBytes: 1 << 20})
	}
	if s.fill(writer, []string{"key"}, value); s.err != nil {
		return s.err
	}
	took := make([]time.Duration, puts)
	for i := range took {
		for _, h := range holders {
			if _, _, err := h.Get(context.Background(), "key"); err != nil {
				return err
			}
		}
		start := time.Now()
		if err := writer.put("key", value); err != nil {
			return err
		}
		took[i] = time.Since(start)
	}
	fmt.Printf("%-24s p50 %v\n", fmt.Sprint(count, " holders, put"), brief(median(took, func(d time.Duration) time.Duration { return d })))
	return nil
}
