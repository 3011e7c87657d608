package cli

import (
	"context"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

func newGet() *cobra.Command {
	req := &pb.GetRequest{}
	cmd := &cobra.Command{
		Use:   "get KEY",
		Short: "Print a key's value",
		Long:  "Print a key's value as it is, with a newline added only on a terminal.\nA miss prints nothing and exits with 1.",
		Args:  arguments(1, 1),
	}
	cmd.Flags().Uint32Var(&req.Level, "level", 0, "read only this level, counted from 1")
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		req.Cache, req.Key = c.cache, args[0]
		resp, err := c.caches.Get(ctx, req)
		switch {
		case err != nil:
		case c.json:
			err = writeJSON(c.stdout, message{resp})
		case resp.Found && isTerminal(c.stdout):
			_, err = c.stdout.Write(append(resp.Value, '\n'))
		default:
			_, err = c.stdout.Write(resp.Value)
		}
		if err == nil && !resp.Found {
			return errQuietMiss
		}
		return err
	})
}
