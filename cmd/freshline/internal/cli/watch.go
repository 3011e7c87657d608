package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

func newWatch() *cobra.Command {
	req := &pb.WatchRequest{}
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Print a cache's changes as they happen",
		Long:  "Print a cache's changes, one a line, until interrupted or until the node stops.\nA line on standard error says when the watch is in place.",
		Args:  arguments(0, 0),
	}
	cmd.Flags().StringVar(&req.Prefix, "prefix", "", "report only keys that begin with this `text`")
	cmd.Flags().BoolVar(&req.WithValues, "values", false, "print each put's value")
	return clientCommand(cmd, func(ctx context.Context, c *client, _ []string) error {
		req.Cache = c.cache
		return receive(ctx, c, c.values.Watch, req, func(resp *pb.WatchResponse) error {
			if resp.Established {
				fmt.Fprintln(c.stderr, "freshline: watching", escape(c.cache))
			}
			for _, event := range resp.Events {
				if err := c.print(message{event}, table{eventRow(event)}); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

func eventRow(e *pb.Event) []string {
	kind := strings.ToLower(strings.TrimPrefix(e.Kind.String(), "EVENT_KIND_"))
	row := append([]string{kind, e.Key, string(e.Value), e.Reason}, e.Tags...)
	return slices.DeleteFunc(row, func(cell string) bool { return cell == "" })
}
