package stats

import (
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/topology"
)

// Describe returns a node's part of a cache, without the node's name and
// address. local and memory are what those levels hold.
func Describe(c *topology.Cache, counts *Snapshot, local, memory store.Usage) *pb.NodeInfo {
	deepest := Local
	if c.Memory.Exists() {
		deepest = Memory
	}
	node := &pb.NodeInfo{Memory: &pb.MemoryInfo{}, Stats: counts.Total(deepest), Levels: emptyLevels(c)}
	for _, level := range node.Levels {
		switch level.Level {
		case c.Local.Number:
			level.Stats, level.Memory = counts.Level(Local), memoryOf(local, c.Local.Limits)
		case c.Memory.Number:
			level.Stats, level.Memory = counts.Level(Memory), memoryOf(memory, c.Memory.Limits)
		default:
			level.Stats = counts.Level(Redis)
		}
		addMemory(node.Memory, level.Memory)
	}
	return node
}

// Combine adds up the nodes' parts of a cache.
func Combine(c *topology.Cache, nodes []*pb.NodeInfo) *pb.InfoResponse {
	info := &pb.InfoResponse{
		Cache: c.Name, Inclusion: c.Definition.GetInclusion(), StatsEnabled: c.Stats,
		Memory: &pb.MemoryInfo{}, Stats: &pb.StatsInfo{}, Levels: emptyLevels(c), Nodes: nodes,
	}
	for _, node := range nodes {
		addMemory(info.Memory, node.GetMemory())
		addStats(info.Stats, node.GetStats())
		for i, level := range node.GetLevels() {
			// The node may be a change of definition ahead or behind.
			if i < len(info.Levels) && info.Levels[i].Kind == level.GetKind() {
				addMemory(info.Levels[i].Memory, level.GetMemory())
				addStats(info.Levels[i].Stats, level.GetStats())
			}
		}
	}
	return info
}

func emptyLevels(c *topology.Cache) []*pb.LevelInfo {
	var levels []*pb.LevelInfo
	for i, l := range c.Definition.GetLevels() {
		levels = append(levels, &pb.LevelInfo{
			Level: uint32(i + 1), Kind: l.GetKind(), Store: l.GetStore(), Memory: &pb.MemoryInfo{}, Stats: &pb.StatsInfo{},
		})
	}
	return levels
}

func memoryOf(usage store.Usage, limits store.Limits) *pb.MemoryInfo {
	return &pb.MemoryInfo{UsedBytes: uint64(usage.Bytes), LimitBytes: uint64(limits.MaxBytes), Entries: uint64(usage.Entries)}
}

func addMemory(sum, m *pb.MemoryInfo) {
	sum.UsedBytes += m.GetUsedBytes()
	sum.LimitBytes += m.GetLimitBytes()
	sum.Entries += m.GetEntries()
}

func addStats(sum, s *pb.StatsInfo) {
	sum.Hits += s.GetHits()
	sum.Misses += s.GetMisses()
	sum.Writes += s.GetWrites()
	sum.Updates += s.GetUpdates()
	sum.Deletions += s.GetDeletions()
	sum.Evictions += s.GetEvictions()
	sum.Expirations += s.GetExpirations()
}
