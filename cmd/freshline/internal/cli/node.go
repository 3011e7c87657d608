package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// leaveTimeout allows for a node with many gigabytes to hand over.
const leaveTimeout = 10 * time.Minute

func newNode() *cobra.Command {
	return group("node", "Put nodes on and off the ring, and find a key's owner", newNodeJoin(), newNodeLeave(), newNodeFind())
}

func newNodeJoin() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "join [NAME]",
		Short: "Put a running node on the ring",
		Long:  "Put a running node on the ring: the one named, or else the one at --addr.\nIts partitions follow in the background.",
		Args:  arguments(0, 1),
	}
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		name, err := nodeName(c, args)
		if err != nil {
			return err
		}
		resp, err := c.admin.Join(ctx, &pb.JoinRequest{Node: name})
		if err != nil {
			return err
		}
		return c.print(message{resp}, table{{cmp.Or(name, c.addr) + ": on the ring"}})
	})
}

func newNodeLeave() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "leave [NAME]",
		Short: "Take a node off the ring, and wait for it to hand over",
		Long:  "Take a node off the ring: the one named, or else the one at --addr.\nWait until it has handed over its partitions. It goes on taking calls.",
		Args:  arguments(0, 1),
	}
	return patientCommand(cmd, leaveTimeout, func(ctx context.Context, c *client, args []string) error {
		name, err := nodeName(c, args)
		if err != nil {
			return err
		}
		resp, err := c.admin.Leave(ctx, &pb.LeaveRequest{Node: name})
		if errors.Is(err, context.DeadlineExceeded) {
			return fmt.Errorf("%w; the node may still be handing over: run this again to go on waiting", err)
		}
		if err != nil {
			return err
		}
		return c.print(message{resp}, table{{cmp.Or(name, c.addr) + ": off the ring"}})
	})
}

// nodeName refuses an empty argument, so that a script's unset variable does not
// select whichever node takes the call.
func nodeName(c *client, args []string) (string, error) {
	if len(args) == 0 && strings.Contains(c.addr, ",") {
		return "", badInput("--addr has several nodes; name the one that is meant")
	}
	if len(args) > 0 && args[0] == "" {
		return "", badInput("the node's name is empty; give one, or leave it out for the node at --addr")
	}
	return argumentOr(args, ""), nil
}

func newNodeFind() *cobra.Command {
	cmd := &cobra.Command{Use: "find KEY", Short: "Show a key's partition, owner and backups", Args: arguments(1, 1)}
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		resp, err := c.admin.FindNode(ctx, &pb.FindNodeRequest{Cache: c.cache, Key: args[0]})
		if err != nil {
			return err
		}
		t := table{{"PARTITION", "OWNER", "ADDRESS", "BACKUPS"}}
		t.add(resp.Partition, resp.Node, resp.Address, cmp.Or(strings.Join(resp.Backups, ", "), "-"))
		return c.print(message{resp}, t)
	})
}
