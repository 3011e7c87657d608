package cli

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
)

const concurrentEstimates = 8

func newCacheList() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the caches with their levels and sizes", Args: arguments(0, 0)}
	return clientCommand(cmd, func(ctx context.Context, c *client, _ []string) error {
		caches, err := listCaches(ctx, c)
		if err != nil {
			return err
		}
		return c.print(map[string]any{"caches": caches}, cacheTable(caches))
	})
}

type listedCache struct {
	Definition definition `json:"definition"`
	// Size is nil if the entries could not be counted.
	Size *uint64 `json:"size"`

	def *pb.CacheDefinition
}

// listCaches only warns of a size that it cannot get, and waits one timeout for
// them all: the list is most wanted when part of the cluster is down.
func listCaches(ctx context.Context, c *client) ([]listedCache, error) {
	resp, err := c.admin.ListCaches(ctx, &pb.ListCachesRequest{})
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	caches := make([]listedCache, len(resp.Caches))
	var estimates errgroup.Group
	estimates.SetLimit(concurrentEstimates)
	for i, def := range resp.Caches {
		caches[i] = listedCache{Definition: definition{def}, def: def}
		estimates.Go(func() error {
			estimate, err := c.caches.EstimateSize(ctx, &pb.EstimateSizeRequest{Cache: def.Name})
			if err != nil {
				return fmt.Errorf("cannot count the entries of %q: %w", def.Name, err)
			}
			caches[i].Size = &estimate.Size
			return nil
		})
	}
	if err := estimates.Wait(); err != nil {
		c.warn("%v", err)
	}
	return caches, nil
}

func cacheTable(caches []listedCache) table {
	t := table{{"CACHE", "ACCESS", "ENTRIES", "LEVELS"}}
	for _, cache := range caches {
		entries := "?"
		if cache.Size != nil {
			entries = strconv.FormatUint(*cache.Size, 10)
		}
		var levels []string
		for _, level := range cache.def.Levels {
			levels = append(levels, describeLevel(level))
		}
		t.add(cache.def.Name, cache.def.Access, entries, strings.Join(levels, " > "))
	}
	return t
}

func describeLevel(level *pb.LevelDefinition) string {
	var details []string
	if level.Owners > 1 {
		details = append(details, fmt.Sprintf("%d owners", level.Owners))
	}
	if level.MaxEntries > 0 {
		details = append(details, fmt.Sprintf("%d entries", level.MaxEntries))
	}
	if level.MaxBytes > 0 {
		details = append(details, cachedef.FormatSize(int64(level.MaxBytes)))
	}
	if len(details) == 0 {
		return level.Kind
	}
	return level.Kind + " (" + strings.Join(details, ", ") + ")"
}
