package cli

import (
	"context"
	"math"
	"slices"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

func newGet() *cobra.Command {
	req := &pb.GetAllRequest{}
	cmd := &cobra.Command{
		Use:   "get KEY...",
		Short: "Print the values of keys",
		Long: `Print a key's value as it is, with a newline added only on a terminal. Several
keys are printed as scan prints them. A miss prints nothing and exits with 1.`,
		Args: arguments(1, math.MaxInt),
	}
	cmd.Flags().Uint32Var(&req.Level, "level", 0, "read only this level, counted from 1")
	cmd.Flags().BoolVar(&req.Partial, "partial", false, "with several keys: "+partialUsage)
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		if len(args) == 1 {
			resp, err := c.caches.Get(ctx, &pb.GetRequest{Cache: c.cache, Key: args[0], Level: req.Level})
			if err != nil {
				return err
			}
			return c.printValue(resp, resp.Found, resp.Value)
		}
		req.Cache, req.Keys = c.cache, slices.Compact(slices.Sorted(slices.Values(args)))
		out := entryPrinter{client: c}
		err := receive(ctx, c, c.values.GetAll, req, func(page *pb.GetAllResponse) error { return out.page(page.Entries, page.Failures) })
		return missUnless(out.printed == len(req.Keys), err)
	})
}
