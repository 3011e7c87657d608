package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
)

func newCacheApply() *cobra.Command {
	var (
		file   string
		dryRun bool
	)
	cmd := &cobra.Command{
		Use:   "apply -f FILE",
		Short: "Create caches or replace their definitions",
		Long: `Create caches or replace their definitions. The whole file is checked first; then
its caches are applied in order, up to the first that the cluster refuses. Caches
that the file does not name are left alone.`,
		Args: arguments(0, 0),
	}
	cmd.Flags().StringVarP(&file, "file", "f", "", "YAML or JSON `file` of definitions; - is standard input")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "show what would change, and change nothing")
	return clientCommand(cmd, func(ctx context.Context, c *client, _ []string) error {
		if file == "" {
			return badInput("name the cache file with -f FILE, or -f - for standard input")
		}
		defs, err := readCacheFile("--file", file, c.stdin)
		if err != nil {
			return err
		}
		for _, def := range defs {
			resp, err := c.admin.ApplyCache(ctx, &pb.ApplyCacheRequest{Cache: def, DryRun: dryRun})
			if err != nil {
				return fmt.Errorf("cannot apply cache %q: %w", def.Name, err)
			}
			result := newApplied(resp, dryRun)
			if err := c.print(result, result.table()); err != nil {
				return err
			}
		}
		return nil
	})
}

// applied is what became of one definition, or would.
type applied struct {
	Cache   string   `json:"cache"`
	Outcome string   `json:"outcome"`
	Changes []string `json:"changes"`
	Emptied bool     `json:"emptied"`
	DryRun  bool     `json:"dry_run"`
}

func newApplied(resp *pb.ApplyCacheResponse, dryRun bool) applied {
	a := applied{
		Cache: resp.Cache.GetName(), Outcome: "changed", DryRun: dryRun,
		Changes: append([]string{}, cachedef.Diff(resp.Previous, resp.Cache)...),
		Emptied: resp.Emptied && resp.Previous != nil,
	}
	switch {
	case resp.Previous == nil:
		a.Outcome = "created"
	case len(a.Changes) == 0:
		a.Outcome = "unchanged"
	}
	return a
}

func (a applied) table() table {
	headline := a.Outcome
	if a.DryRun {
		headline = "would be " + headline
	}
	if a.Emptied {
		headline += "; this change empties the cache"
	}
	t := table{{a.Cache + ": " + headline}}
	for _, change := range a.Changes {
		t.add("  " + change)
	}
	return t
}
