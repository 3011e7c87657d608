package cli

import (
	"context"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
)

func newCache() *cobra.Command {
	return group("cache", "List, show, define and delete caches", newCacheList(), newCacheGet(), newCacheApply(), newCacheDelete())
}

func newCacheGet() *cobra.Command {
	cmd := &cobra.Command{Use: "get [NAME]", Short: "Print a cache's definition, as a file that apply takes", Args: arguments(0, 1)}
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		resp, err := c.admin.GetCache(ctx, &pb.GetCacheRequest{Cache: argumentOr(args, c.cache)})
		if err != nil {
			return err
		}
		if c.json {
			return writeJSON(c.stdout, map[string][]definition{"caches": {{resp.Cache}}})
		}
		_, err = c.stdout.Write(cachedef.Format(resp.Cache))
		return err
	})
}

// The name is an argument and never --cache, which the environment may have set.
func newCacheDelete() *cobra.Command {
	cmd := &cobra.Command{Use: "delete NAME", Short: "Delete a cache and its entries", Args: arguments(1, 1)}
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		resp, err := c.admin.DeleteCache(ctx, &pb.DeleteCacheRequest{Cache: args[0]})
		if err != nil {
			return err
		}
		return c.print(message{resp}, table{{args[0] + ": deleted"}})
	})
}
