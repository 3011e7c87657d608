package copies

import (
	"context"
	"testing"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestATagInvalidationReachesEveryLevelHolderAndLoad(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.defineAll("")
	void := func(t *testing.T, h holding) {
		t.Helper()
		_, err := s.Nodes[2].Cache.Invalidate(testcluster.Context(t), &pb.InvalidateRequest{Cache: h.cache, Tags: []string{h.key}})
		check(t, err)
	}
	each(t, "cached", s.holdings("cached"), func(t *testing.T, h holding) {
		spared := entry{h.cache, "spared" + h.key}
		spared.put(t, s.other, "v", "shared")
		s.warm(t, h, "v1", "shared", h.key)
		void(t, h)
		h.want(t, miss)
		h.wantNowhere(t, s.Nodes, h.topology, "v1")
		// A [local] entry is only a copy, which another tag of its cell may void.
		if !spared.get(t, s.other, 0).Found && h.topology != "local" {
			t.Error("an entry without the tag is gone")
		}
		s.warm(t, h, "v2", h.key)
	})
	loading := s.holdings("loading")
	each(t, "loading", loading, func(t *testing.T, h holding) {
		if h.node == nil {
			// With a version, the call waits for its fill.
			_, err := s.sdk.Cache(h.cache).FetchEntry(testcluster.Context(t), h.key, func(ctx context.Context, _ string) (freshline.Entry, error) {
				return freshline.Entry{Value: []byte("v1"), Version: 1, HasVersion: true}, s.sdk.Cache(h.cache).InvalidateTags(ctx, h.key)
			}, freshline.WithTags(h.key))
			check(t, err)
		} else {
			token := h.fetch(t, h.node, h.key)
			void(t, h)
			if len(token) == 0 || h.fill(t, h.node, token, "v1") {
				t.Errorf("the overtaken load had the token %x, and was not refused", token)
			}
		}
		h.want(t, miss)
		h.wantNowhere(t, s.Nodes, h.topology, "v1")
	})
	each(t, "later", loading[:2], func(t *testing.T, h holding) {
		if !h.fill(t, s.other, h.fetch(t, s.other, h.key), "v2") {
			t.Error("a load that began after the invalidation was refused")
		}
		void(t, h)
		h.wantNowhere(t, s.Nodes, h.topology, "v2")
	})
}
