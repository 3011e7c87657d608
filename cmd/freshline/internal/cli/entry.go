package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// entryCommand is a client command whose first argument is a key, and that takes --level.
func entryCommand(cmd *cobra.Command, run func(ctx context.Context, c *client, args []string, level uint32) error) *cobra.Command {
	if cmd.Args == nil {
		cmd.Args = arguments(1, 1)
	}
	level := cmd.Flags().Uint32("level", 0, "look only in this level, counted from 1")
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error { return run(ctx, c, args, *level) })
}

func newTake() *cobra.Command {
	cmd := &cobra.Command{Use: "take KEY", Short: "Remove a key and print its value"}
	return entryCommand(cmd, func(ctx context.Context, c *client, args []string, level uint32) error {
		resp, err := c.values.Take(ctx, &pb.TakeRequest{Cache: c.cache, Key: args[0], Level: level})
		if err != nil {
			return err
		}
		return c.printValue(resp, resp.Found, resp.Value)
	})
}

func newHas() *cobra.Command {
	cmd := &cobra.Command{Use: "has KEY", Short: "Exit with 0 if a key has a value, and with 1 if not"}
	return entryCommand(cmd, func(ctx context.Context, c *client, args []string, level uint32) error {
		resp, err := c.values.Has(ctx, &pb.HasRequest{Cache: c.cache, Key: args[0], Level: level})
		if err != nil {
			return err
		}
		return missUnless(resp.Found, c.print(message{resp}))
	})
}

func newTTL() *cobra.Command {
	cmd := &cobra.Command{Use: "ttl KEY", Short: "Print the time that an entry has left"}
	return entryCommand(cmd, func(ctx context.Context, c *client, args []string, level uint32) error {
		resp, err := c.values.GetTtl(ctx, &pb.GetTtlRequest{Cache: c.cache, Key: args[0], Level: level})
		if err != nil {
			return err
		}
		var t table
		if resp.Found {
			t.add(describeTTL(resp.Ttl))
		}
		return missUnless(resp.Found, c.print(message{resp}, t))
	})
}

func describeTTL(ttl *durationpb.Duration) string {
	if ttl == nil {
		return "never"
	}
	return ttl.AsDuration().Round(time.Millisecond).String()
}

func newTouch() *cobra.Command {
	cmd := &cobra.Command{Use: "touch KEY", Short: "Reset an entry's idle time, but not its TTL"}
	return entryCommand(cmd, func(ctx context.Context, c *client, args []string, level uint32) error {
		resp, err := c.values.Touch(ctx, &pb.TouchRequest{Cache: c.cache, Key: args[0], Level: level})
		if err != nil {
			return err
		}
		return missUnless(resp.Found, c.print(message{resp}))
	})
}

func newExpire() *cobra.Command {
	cmd := &cobra.Command{Use: "expire KEY DURATION|never", Short: "Give an entry a new TTL, or none", Args: arguments(2, 2)}
	return entryCommand(cmd, func(ctx context.Context, c *client, args []string, level uint32) error {
		var ttl time.Duration
		if args[1] != "never" {
			if err := duration(&ttl, 0).Set(args[1]); err != nil {
				return badInput("the TTL %.100q is neither a duration nor never: %v", args[1], err)
			}
		}
		resp, err := c.values.Expire(ctx, &pb.ExpireRequest{Cache: c.cache, Key: args[0], Level: level, Ttl: unlessZero(ttl)})
		if err != nil {
			return err
		}
		return missUnless(resp.Found, c.print(message{resp}))
	})
}
