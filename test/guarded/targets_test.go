package guarded_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
)

func TestAWriteGuardsWhatItNamesWithinItsLimits(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "read_write", writeLease: never})

	t.Run("one write covers several caches", func(t *testing.T) {
		scenes := st.scenes(t, "several")
		var targets []target
		var entries []*pb.WriteEntry
		for _, s := range scenes {
			s.warm()
			targets, entries = append(targets, s.onKey(), s.onKey()), append(entries, s.entry("v2"))
		}
		w := scenes[0].begin(targets...)
		for _, s := range scenes {
			s.wantGuarded()
		}
		if stored := scenes[0].commit(w, entries...); stored != len(entries) {
			t.Fatalf("%d of %d values were stored", stored, len(entries))
		}
		for _, s := range scenes {
			s.wantCached("v2")
		}
	})
	st.eachScope(t, "a token adds targets", func(s *scene, on target) {
		first := s.with(s.key + " first")
		s.warm()
		w := s.begin(first.onKey())
		s.wantCached("v1")
		resp, err := s.next().BeginWrite(s.Context(), &pb.BeginWriteRequest{WriteToken: w, Targets: []target{on, first.onKey()}})
		s.ok(err)
		s.wantGuarded()
		first.wantGuarded()
		s.commit(resp.WriteToken)
		s.wantCacheable("v2")
		first.wantCacheable("v2")
	})
	st.eachScope(t, "an ended write is neither renewed nor added to", func(s *scene, on target) {
		w := s.begin(on)
		s.ok(s.renew(w))
		s.commit(w)
		s.refused(s.renew(w), fault.WriteLapsed)
		_, err := s.next().BeginWrite(s.Context(), &pb.BeginWriteRequest{WriteToken: w, Targets: []target{s.onKey()}})
		s.refused(err, fault.WriteLapsed)
		s.wantCacheable("v2")
	})
	t.Run("a bad begin guards nothing", func(t *testing.T) { badBegins(st.scene(t, 0, "bad begin")) })
	t.Run("a bad end leaves the write open", func(t *testing.T) { badEnds(st.scene(t, 0, "bad end")) })
	t.Run("a malformed token is refused", func(t *testing.T) { badTokens(st.scene(t, 0, "bad token")) })
	t.Run("open writers are bounded", func(t *testing.T) { boundedWriters(st.scene(t, 0, "bounded")) })
}

func badBegins(s *scene) {
	s.warm()
	beside := func(more ...target) *pb.BeginWriteRequest {
		return &pb.BeginWriteRequest{Targets: append(more, s.onKey())}
	}
	many, long := make([]target, limits.MaxBatch), make([]target, 800)
	for i := range many {
		many[i] = &pb.WriteTarget{Key: fmt.Sprint(i)}
	}
	for i := range long {
		long[i] = &pb.WriteTarget{Key: fmt.Sprintf("%4096d", i)}
	}
	for name, c := range map[string]struct {
		req  *pb.BeginWriteRequest
		want fault.Reason
	}{
		"no targets":        {&pb.BeginWriteRequest{}, fault.BadInput},
		"no selector":       {beside(&pb.WriteTarget{}), fault.BadInput},
		"two selectors":     {beside(&pb.WriteTarget{Key: "k", All: true}), fault.BadInput},
		"a long key":        {beside(&pb.WriteTarget{Key: strings.Repeat("k", limits.MaxKey+1)}), fault.LimitExceeded},
		"a long tag":        {beside(&pb.WriteTarget{Tag: strings.Repeat("t", limits.MaxTag+1)}), fault.LimitExceeded},
		"too many targets":  {beside(many...), fault.LimitExceeded},
		"too large a token": {beside(long...), fault.LimitExceeded},
		"an unknown cache":  {beside(&pb.WriteTarget{Cache: "missing", Tag: "t"}), fault.UnknownCache},
		"a long id":         {&pb.BeginWriteRequest{Targets: []target{s.onKey()}, WriteId: strings.Repeat("i", limits.MaxWriteID+1)}, fault.LimitExceeded},
		"an id and a token": {&pb.BeginWriteRequest{Targets: []target{s.onKey()}, WriteId: "i", WriteToken: []byte("t")}, fault.BadInput},
	} {
		if _, err := s.next().BeginWrite(s.Context(), c.req); !fault.Is(err, c.want) {
			s.Errorf("%s: got %v, want %s", name, err, c.want)
		}
	}
	s.wantCached("v1")
}

func badEnds(s *scene) {
	w := s.begin(s.onKey())
	for _, c := range []struct {
		entries []*pb.WriteEntry
		want    fault.Reason
	}{
		{[]*pb.WriteEntry{s.with("no target").entry("v2")}, fault.BadInput},
		{[]*pb.WriteEntry{s.entry("v2"), s.entry("v3")}, fault.BadInput},
		{[]*pb.WriteEntry{s.entry(strings.Repeat("v", 2<<20+1))}, fault.LimitExceeded},
	} {
		_, err := s.next().EndWrite(s.Context(), &pb.EndWriteRequest{WriteToken: w, Committed: true, Entries: c.entries})
		s.refused(err, c.want)
		s.wantGuarded()
	}
	s.commitStores(w, "v2")
}

func badTokens(s *scene) {
	fill, w := s.miss(), s.begin(s.onKey())
	flipped := bytes.Clone(w)
	flipped[len(w)/2] ^= 1
	for _, token := range [][]byte{nil, []byte("token"), w[:len(w)-1], flipped, fill} {
		s.refused(s.renew(token), fault.MalformedToken)
		_, err := s.next().EndWrite(s.Context(), &pb.EndWriteRequest{WriteToken: token})
		s.refused(err, fault.MalformedToken)
	}
	_, err := s.next().BeginWrite(s.Context(), &pb.BeginWriteRequest{WriteToken: flipped, Targets: []target{s.onKey()}})
	s.refused(err, fault.MalformedToken)
	_, err = s.next().Fill(s.Context(), &pb.FillRequest{Cache: s.cache, Key: s.key, FillToken: w})
	s.refused(err, fault.MalformedToken)
	s.wantGuarded()
	s.commitStores(w, "v2")
}

func boundedWriters(s *scene) {
	s = s.with(strings.Repeat("k", limits.MaxKey))
	var open [][]byte
	for {
		resp, err := s.next().BeginWrite(s.Context(), &pb.BeginWriteRequest{Targets: []target{s.onKey()}})
		if status.Code(err) == codes.ResourceExhausted {
			break
		}
		s.ok(err)
		if open = append(open, resp.WriteToken); len(open) > 1000 {
			s.Fatal("one partition took 4 MiB of open writers")
		}
	}
	s.ok(s.renew(open[0]))
	s.wantGuarded()
	s.commit(open[0])
	open[0] = s.begin(s.onKey())
	for _, w := range open {
		s.commit(w)
	}
	s.wantCacheable("v2")
}
