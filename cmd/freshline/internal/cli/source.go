package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

func newFetch() *cobra.Command {
	req := &pb.FetchRequest{}
	cmd := &cobra.Command{
		Use:   "fetch KEY",
		Short: "Print a key's value, loading it from the cache's source on a miss",
		Long:  "Print a key's value, loading it from the cache's source on a miss.\nIf there is no such row, print nothing and exit with 1.",
		Args:  arguments(1, 1),
	}
	cmd.Flags().StringArrayVar(&req.Tags, "tag", nil, "a `tag` for an entry that is loaded; repeat for more")
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		req.Cache, req.Key = c.cache, args[0]
		resp, err := c.caches.Fetch(ctx, req)
		if err != nil {
			return err
		}
		if len(resp.FillToken) > 0 { // there is no source, and others would wait for this command's load
			if _, err := c.caches.Abandon(ctx, &pb.AbandonRequest{Cache: req.Cache, Key: req.Key, FillToken: resp.FillToken}); err != nil {
				return err
			}
			resp.FillToken = nil
		}
		return c.printValue(resp, resp.Found, resp.Value)
	})
}

// rowVersion adds a flag, and returns a function that gives its value if it is set.
func rowVersion(f *pflag.FlagSet) func() *int64 {
	version := f.Int64("row-version", 0, "the source's `version` of the row; a nonstrict cache requires it")
	return func() *int64 {
		if !f.Changed("row-version") {
			return nil
		}
		return version
	}
}

func newUpdate() *cobra.Command {
	var (
		req = &pb.UpdateRequest{}
		ttl time.Duration
	)
	cmd := &cobra.Command{
		Use:   "update KEY [VALUE]",
		Short: "Write a value to the cache's source, and then to the cache",
		Long:  "Write a value to the cache's source, if it has one, and then to the cache.\nWithout VALUE, or with -, it is read from standard input.",
		Args:  arguments(1, 2),
	}
	cmd.Flags().Var(duration(&ttl, 0), "ttl", "the entry's lifetime (default: the cache's)")
	cmd.Flags().StringArrayVar(&req.Tags, "tag", nil, "a `tag` for the entry; repeat for more")
	version := rowVersion(cmd.Flags())
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) (err error) {
		req.Cache, req.Key, req.Ttl, req.Version = c.cache, args[0], unlessZero(ttl), version()
		if req.Value, err = readValue(args[1:], c.stdin); err != nil {
			return err
		}
		resp, err := c.caches.Update(ctx, req)
		if err != nil {
			return err
		}
		return c.print(message{resp})
	})
}

func newRemove() *cobra.Command {
	cmd := &cobra.Command{Use: "remove KEY", Short: "Delete a key from the cache's source, and from the cache", Args: arguments(1, 1)}
	version := rowVersion(cmd.Flags())
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		resp, err := c.caches.Remove(ctx, &pb.RemoveRequest{Cache: c.cache, Key: args[0], Version: version()})
		if err != nil {
			return err
		}
		return c.print(message{resp})
	})
}
