package cli

import (
	"context"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/limits"
)

func newInvalidate() *cobra.Command {
	req := &pb.InvalidateRequest{}
	cmd := &cobra.Command{
		Use:   "invalidate [KEY...]",
		Short: "Drop keys, tagged entries or everything from a cache",
		Long:  "Drop entries from every level and near cache. Give exactly one of keys, --tag and --all.",
	}
	cmd.Flags().StringArrayVar(&req.Tags, "tag", nil, "drop the entries with this `tag`; repeat for more")
	cmd.Flags().BoolVar(&req.All, "all", false, "drop every entry")
	cmd.Flags().Lookup("all").Annotations = map[string][]string{typedOnly: {}} // a variable meant for scan must not clear
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		req.Cache, req.Keys = c.cache, args
		if limits.Count(len(req.Keys) > 0, len(req.Tags) > 0, req.All) != 1 {
			return badInput("give exactly one of keys, --tag and --all; nothing was invalidated")
		}
		resp, err := c.caches.Invalidate(ctx, req)
		if err != nil {
			return err
		}
		return c.print(message{resp})
	})
}
