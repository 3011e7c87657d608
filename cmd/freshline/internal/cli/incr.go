package cli

import (
	"context"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

func newIncr() *cobra.Command {
	var (
		req = &pb.IncrementRequest{}
		ttl time.Duration
	)
	cmd := &cobra.Command{Use: "incr KEY", Short: "Add to a counter and print the sum", Example: "  freshline incr stock --by -1", Args: arguments(1, 1)}
	cmd.Flags().Int64Var(&req.Delta, "by", 1, "what to add; it may be negative")
	cmd.Flags().Int64Var(&req.Initial, "initial", 0, "what to add to if the key has no value")
	cmd.Flags().Var(duration(&ttl, 0), "ttl", "the lifetime of a counter that is created (default: the cache's)")
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		req.Cache, req.Key, req.Ttl = c.cache, args[0], unlessZero(ttl)
		resp, err := c.values.Increment(ctx, req)
		if err != nil {
			return err
		}
		return c.print(message{resp}, table{{strconv.FormatInt(resp.Value, 10)}})
	})
}
