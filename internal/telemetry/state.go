package telemetry

import (
	"github.com/prometheus/client_golang/prometheus"
	"google.golang.org/grpc/codes"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/meter"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/internal/placement"
)

// state collects, at each scrape, what the node counts or knows anyway.
type state struct {
	cfg Config
	all []*prometheus.Desc

	build, ready, maxMemory, nodes, partitions, ringPartitions, troubled, holders *prometheus.Desc
	commands, latency, failures, refusedFills, refusals                           *prometheus.Desc
	reads, changes, bytes, limit, entries                                         *prometheus.Desc
}

func newState(cfg Config) *state {
	s := &state{cfg: cfg}
	desc := func(name, help string, labels ...string) *prometheus.Desc {
		s.all = append(s.all, prometheus.NewDesc("freshline_"+name, help, labels, nil))
		return s.all[len(s.all)-1]
	}
	s.build = desc("build_info", "Always 1.", "version")
	s.ready = desc("ready", "1 if the node can answer for every key and is not stopping.")
	s.maxMemory = desc("max_memory_bytes", "The memory that the node plans with.")
	s.nodes = desc("ring_nodes", "The live nodes that this node sees.")
	s.partitions = desc("partitions", "The partitions that this node owns or backs up.", "role")
	s.ringPartitions = desc("ring_partitions", "The cluster's partitions.")
	s.troubled = desc("ring_unsettled_partitions", "The cluster's partitions that are unowned, moving or short of backups.", "state")
	s.holders = desc("holders", "Sessions that may hold copies of this node's keys, its own included.")
	s.commands = desc("commands_total", "Commands on one key, on the node that took them.", "cache", "command", "level")
	s.latency = desc("command_duration_seconds", "How long commands took. Those answered inline are sampled.", "cache", "command", "level")
	s.failures = desc("command_errors_total", "Commands that failed.", "cache", "command", "code")
	s.refusedFills = desc("refused_fills_total", "Fills that were answered but not stored.", "cache")
	s.refusals = desc("admission_refusals_total", "Calls and operations refused as overload before they ran.", "class", "bound")
	s.reads = desc("level_reads_total", "Gets and fetches that reached a level.", "cache", "level", "result")
	s.changes = desc("level_changes_total", "Entries that entered or left a level.", "cache", "level", "change")
	s.bytes = desc("level_bytes", "What a level holds on this node.", "cache", "level")
	s.limit = desc("level_limit_bytes", "The most that a level may hold on this node.", "cache", "level")
	s.entries = desc("level_entries", "A level's entries on this node.", "cache", "level")
	return s
}

// Describe implements prometheus.Collector.
func (s *state) Describe(out chan<- *prometheus.Desc) {
	for _, d := range s.all {
		out <- d
	}
}

type scrape chan<- prometheus.Metric

func (out scrape) gauge(d *prometheus.Desc, v float64, labels ...string) {
	out <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, v, labels...)
}

func (out scrape) counter(d *prometheus.Desc, v uint64, labels ...string) {
	out <- prometheus.MustNewConstMetric(d, prometheus.CounterValue, float64(v), labels...)
}

// Collect implements prometheus.Collector.
func (s *state) Collect(metrics chan<- prometheus.Metric) {
	out, ready := scrape(metrics), 0.0
	if s.cfg.Ready() {
		ready = 1
	}
	out.gauge(s.build, 1, s.cfg.Version)
	out.gauge(s.ready, ready)
	out.gauge(s.maxMemory, float64(s.cfg.MaxMemory))
	s.cfg.Gate.EachRefusal(func(class, bound string, n uint64) { out.counter(s.refusals, n, class, bound) })
	in := s.cfg.Current()
	if in == nil {
		return
	}
	v := in.View()
	health := placement.HealthOf(v)
	owned, backedUp := placement.Duties(v, in.ID())
	out.gauge(s.nodes, float64(len(v.Members)))
	out.gauge(s.partitions, float64(owned), "owner")
	out.gauge(s.partitions, float64(backedUp), "backup")
	out.gauge(s.ringPartitions, float64(len(v.Claims)))
	out.gauge(s.troubled, float64(health.Unowned), "unowned")
	out.gauge(s.troubled, float64(health.Moving), "moving")
	out.gauge(s.troubled, float64(health.ShortOfBackups), "short_of_backups")
	out.gauge(s.holders, float64(in.Engine.Tracker().Len()))
	in.Front.EachMeter(func(def *pb.CacheDefinition, m *meter.Commands) {
		s.collectCommands(out, def, m)
		s.collectLevels(out, in, def.Name)
	})
}

func (s *state) collectCommands(out scrape, def *pb.CacheDefinition, m *meter.Commands) {
	for _, series := range m.Series(uint32(len(def.Levels))) {
		labels := []string{def.Name, kind.Name(series.Kind), "all"}
		if series.Level != 0 {
			labels[2] = def.Levels[series.Level-1].Kind
		}
		count, buckets := series.Latency.Cumulative()
		out.counter(s.commands, series.Count, labels...)
		out <- prometheus.MustNewConstHistogram(s.latency, count, series.Latency.Seconds, buckets, labels...)
	}
	m.EachFailure(func(k pb.OperationKind, code codes.Code, n uint64) {
		out.counter(s.failures, n, def.Name, kind.Name(k), code.String())
	})
	out.counter(s.refusedFills, m.RefusedFills(), def.Name)
}

func (s *state) collectLevels(out scrape, in *node.Incarnation, cache string) {
	info, err := in.Front.InfoHere(cache)
	if err != nil {
		return // it is being defined or deleted
	}
	for _, l := range info.Levels {
		out.counter(s.reads, l.Stats.Hits, cache, l.Kind, "hit")
		out.counter(s.reads, l.Stats.Misses, cache, l.Kind, "miss")
		out.counter(s.changes, l.Stats.Writes, cache, l.Kind, "write")
		out.counter(s.changes, l.Stats.Deletions, cache, l.Kind, "deletion")
		out.counter(s.changes, l.Stats.Evictions, cache, l.Kind, "eviction")
		out.counter(s.changes, l.Stats.Expirations, cache, l.Kind, "expiration")
		if l.Store != "" {
			out.gauge(s.bytes, float64(l.Memory.UsedBytes), cache, l.Kind)
			out.gauge(s.limit, float64(l.Memory.LimitBytes), cache, l.Kind)
			out.gauge(s.entries, float64(l.Memory.Entries), cache, l.Kind)
		}
	}
}
