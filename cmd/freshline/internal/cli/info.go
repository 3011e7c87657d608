package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

func newInfo() *cobra.Command {
	cmd := &cobra.Command{Use: "info", Short: "Show a cache's memory and counters: in total, per level and per node", Args: arguments(0, 0)}
	return clientCommand(cmd, func(ctx context.Context, c *client, _ []string) error {
		info, err := c.admin.Info(ctx, &pb.InfoRequest{Cache: c.cache})
		if err != nil {
			return err
		}
		for _, n := range info.Unanswered {
			c.warn("%s is left out: %s", n.Name, n.Error)
		}
		about := table{
			{"Cache:", info.Cache},
			{"Inclusion:", info.Inclusion},
			{"Answered by:", fmt.Sprintf("%s of cluster %s, version %s", info.Server.GetNode(), info.Server.GetCluster(), info.Server.GetVersion())},
		}
		if !info.StatsEnabled {
			about.add("Counters:", "off")
		}
		return c.print(message{info}, about, figureTable(info))
	})
}

func figureTable(info *pb.InfoResponse) table {
	t := table{{"PART", "ENTRIES", "USED", "LIMIT", "HITS", "MISSES", "WRITES", "UPDATES", "DELETIONS", "EVICTIONS", "EXPIRATIONS"}}
	add := func(part string, m *pb.MemoryInfo, s *pb.StatsInfo) {
		t.add(part, m.GetEntries(), roundedSize(m.GetUsedBytes()), roundedSize(m.GetLimitBytes()),
			s.GetHits(), s.GetMisses(), s.GetWrites(), s.GetUpdates(), s.GetDeletions(), s.GetEvictions(), s.GetExpirations())
	}
	add("total", info.Memory, info.Stats)
	for _, l := range info.Levels {
		add(fmt.Sprintf("level %d (%s)", l.Level, l.Kind), l.Memory, l.Stats)
	}
	for _, n := range info.Nodes {
		add("node "+n.Name, n.Memory, n.Stats)
	}
	return t
}

func roundedSize(n uint64) string {
	for i, unit := range []string{"GiB", "MiB", "KiB"} {
		if scale := uint64(1) << (30 - 10*i); n >= scale {
			return fmt.Sprintf("%.1f%s", float64(n)/float64(scale), unit)
		}
	}
	return fmt.Sprintf("%dB", n)
}
