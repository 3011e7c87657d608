package statuspage

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"runtime/metrics"
	"slices"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/internal/placement"
)

// maxRequests bounds the requests in flight, each of which asks every node.
const maxRequests = 16

// Config describes the node that serves the page.
type Config struct {
	Node, Cluster, Version string
	MaxMemory              int64
	// Current returns the node's incarnation, or nil between two.
	Current func() *node.Incarnation
}

// status is what the page draws. Its form is private to the page.
type status struct {
	Node      string `json:"node"`
	Cluster   string `json:"cluster"`
	Version   string `json:"version"`
	Memory    uint64 `json:"memory"`
	MaxMemory int64  `json:"maxMemory"`
	// Owners has each partition's index in Nodes, or -1.
	Owners         []int    `json:"owners"`
	Unowned        int      `json:"unowned"`
	Moving         int      `json:"moving"`
	ShortOfBackups int      `json:"shortOfBackups"`
	Nodes          []member `json:"nodes"`
	Caches         []string `json:"caches"`
	// Info describes the chosen cache, and is nil if there is none.
	Info *pb.InfoResponse `json:"info"`
}

type member struct {
	Name       string `json:"name"`
	Address    string `json:"address"`
	ClientOnly bool   `json:"clientOnly"`
	Stopping   bool   `json:"stopping"`
	Owned      int    `json:"owned"`
	BackedUp   int    `json:"backedUp"`
}

// Data serves the page's figures: the ring, and the cache that the parameter
// "cache" names, or else the first.
func Data(cfg Config) http.Handler {
	slots := make(chan struct{}, maxRequests)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		select {
		case slots <- struct{}{}:
			defer func() { <-slots }()
		default:
			http.Error(w, "too many status pages are open on this node", http.StatusTooManyRequests)
			return
		}
		in := cfg.Current()
		if in == nil {
			http.Error(w, "the node is not a member of its cluster at the moment; check etcd", http.StatusServiceUnavailable)
			return
		}
		setHeaders(w, "application/json", "default-src 'none'")
		_ = json.NewEncoder(w).Encode(cfg.describe(r.Context(), in, r.URL.Query().Get("cache"))) // it fails if the browser has left
	})
}

func (cfg Config) describe(ctx context.Context, in *node.Incarnation, cache string) status {
	v := in.View()
	health := placement.HealthOf(v)
	s := status{
		Node: cfg.Node, Cluster: cfg.Cluster, Version: cfg.Version, Memory: processMemory(), MaxMemory: cfg.MaxMemory,
		Unowned: health.Unowned, Moving: health.Moving, ShortOfBackups: health.ShortOfBackups,
		Caches: slices.Sorted(maps.Keys(v.Caches)),
	}
	places := map[uint64]int{}
	for i, m := range v.Members {
		owned, backedUp := placement.Duties(v, m.ID)
		s.Nodes = append(s.Nodes, member{Name: m.Name, Address: m.Address, ClientOnly: m.ClientOnly, Stopping: m.Stopping, Owned: owned, BackedUp: backedUp})
		places[m.ID] = i + 1
	}
	for _, claim := range v.Claims {
		s.Owners = append(s.Owners, places[claim.Node]-1)
	}
	if len(s.Caches) > 0 {
		s.Info, _ = in.Front.Info(ctx, s.Caches[max(slices.Index(s.Caches, cache), 0)]) // it fails if the cache has just gone
	}
	return s
}

// processMemory returns what Go's runtime has from the system and has not given back.
func processMemory() uint64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64() - samples[1].Value.Uint64()
}
