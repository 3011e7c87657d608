package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

func newStatus() *cobra.Command {
	cmd := &cobra.Command{Use: "status", Short: "Show the cluster, its nodes and its caches", Args: arguments(0, 0)}
	return clientCommand(cmd, func(ctx context.Context, c *client, _ []string) error {
		cluster, err := c.admin.ListNodes(ctx, &pb.ListNodesRequest{})
		if err != nil {
			return err
		}
		caches, err := listCaches(ctx, c)
		if err != nil {
			return err
		}
		return c.print(map[string]any{"cluster": message{cluster}, "caches": caches},
			clusterTable(cluster), nodeTable(cluster.Nodes), cacheTable(caches))
	})
}

func clusterTable(cluster *pb.ListNodesResponse) table {
	return table{
		{"Cluster:", cluster.Cluster},
		{"Partitions:", fmt.Sprintf("%d (%d unowned, %d moving, %d short of backups)",
			cluster.Partitions, cluster.UnownedPartitions, cluster.MovingPartitions, cluster.PartitionsShortOfBackups)},
	}
}

func nodeTable(nodes []*pb.Node) table {
	t := table{{"NODE", "ADDRESS", "STATE", "PARTITIONS", "BACKUPS", "LEASE"}}
	for _, n := range nodes {
		state := "on ring"
		switch {
		case n.Stopping:
			state = "stopping"
		case n.ClientOnly:
			state = "client only"
		}
		t.add(n.Name, n.Address, state, n.Partitions, n.Backups, n.Lease.AsDuration())
	}
	return t
}
