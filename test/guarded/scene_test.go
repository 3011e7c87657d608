package guarded_test

import (
	"context"
	"testing"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

type target = *pb.WriteTarget

// scene is one key of one cache, whose entries carry one tag. Each call goes
// through the next node, so that every token crosses nodes.
type scene struct {
	*testing.T
	stage           *stage
	cache, key, tag string
	turn            int
}

func (s *scene) next() pb.CacheServiceClient {
	nodes := s.stage.Running()
	s.turn++
	return nodes[s.turn%len(nodes)].Cache
}

// with returns the scene of another key with the same tag.
func (s *scene) with(key string) *scene {
	other := *s
	other.key = key
	return &other
}

func (s *scene) near() *freshline.Cache { return s.stage.watcher.Cache(s.cache) }
func (s *scene) sdk() *freshline.Cache  { return s.stage.writer.Cache(s.cache) }

func (s *scene) onKey() target { return &pb.WriteTarget{Cache: s.cache, Key: s.key} }
func (s *scene) onTag() target { return &pb.WriteTarget{Cache: s.cache, Tag: s.tag} }
func (s *scene) onAll() target { return &pb.WriteTarget{Cache: s.cache, All: true} }

func (s *scene) ok(err error) {
	s.Helper()
	if err != nil {
		s.Fatalf("%s: %v", s.cache, err)
	}
}

func (s *scene) refused(err error, reason fault.Reason) {
	s.Helper()
	if !fault.Is(err, reason) {
		s.Fatalf("%s: got error %v, want %s", s.cache, err, reason)
	}
}

func (s *scene) begin(targets ...target) []byte {
	s.Helper()
	return s.beginAs("", targets...)
}

func (s *scene) beginAs(id string, targets ...target) []byte {
	s.Helper()
	resp, err := s.next().BeginWrite(s.Context(), &pb.BeginWriteRequest{WriteId: id, Targets: targets})
	s.ok(err)
	return resp.WriteToken
}

func (s *scene) renew(write []byte) error {
	_, err := s.next().RenewWrite(s.Context(), &pb.RenewWriteRequest{WriteToken: write})
	return err
}

func (s *scene) entry(value string) *pb.WriteEntry {
	return &pb.WriteEntry{Cache: s.cache, Key: s.key, Value: []byte(value)}
}

// commit ends a write, and returns how many of the entries were stored.
func (s *scene) commit(write []byte, entries ...*pb.WriteEntry) (stored int) {
	s.Helper()
	resp, err := s.next().EndWrite(s.Context(), &pb.EndWriteRequest{WriteToken: write, Committed: true, Entries: entries})
	s.ok(err)
	for _, is := range resp.Stored {
		if is {
			stored++
		}
	}
	return stored
}

func (s *scene) commitStores(write []byte, value string) {
	s.Helper()
	if s.commit(write, s.entry(value)) != 1 {
		s.Fatalf("%s: the committed value %q was not stored", s.cache, value)
	}
	s.wantCached(value)
}

func (s *scene) commitDrops(write []byte, value string) {
	s.Helper()
	if s.commit(write, s.entry(value)) != 0 {
		s.Fatalf("%s: the value %q was stored", s.cache, value)
	}
}

func (s *scene) clear() {
	s.Helper()
	_, err := s.next().Invalidate(s.Context(), &pb.InvalidateRequest{Cache: s.cache, All: true})
	s.ok(err)
}

func (s *scene) fetch() *pb.FetchResponse {
	s.Helper()
	resp, err := s.next().Fetch(s.Context(), &pb.FetchRequest{Cache: s.cache, Key: s.key, Tags: []string{s.tag}})
	s.ok(err)
	return resp
}

// miss starts a load, and returns its token.
func (s *scene) miss() []byte {
	s.Helper()
	resp := s.fetch()
	if resp.Found || len(resp.FillToken) == 0 {
		s.Fatalf("%s: got {%v}, want a miss with a fill token", s.cache, resp)
	}
	return resp.FillToken
}

func (s *scene) abandon(token []byte) {
	s.Helper()
	_, err := s.next().Abandon(s.Context(), &pb.AbandonRequest{Cache: s.cache, Key: s.key, FillToken: token})
	s.ok(err)
}

func (s *scene) fillAt(token []byte, value string, version int64) bool {
	s.Helper()
	resp, err := s.next().Fill(s.Context(), &pb.FillRequest{Cache: s.cache, Key: s.key, FillToken: token, Value: []byte(value), Version: &version})
	s.ok(err)
	return resp.Stored
}

func (s *scene) wantFillRefused(token []byte) {
	s.Helper()
	if s.fillAt(token, "v1", 1) {
		s.Fatalf("%s: a fill of the old row was stored", s.cache)
	}
}

// load fetches through the near cache, from a database that has the value.
func (s *scene) load(value string, version int64, options ...freshline.Option) freshline.Entry {
	s.Helper()
	e, err := s.near().FetchEntry(s.Context(), s.key, func(context.Context, string) (freshline.Entry, error) {
		return freshline.Entry{Value: []byte(value), Version: version, HasVersion: true}, nil
	}, append(options, freshline.WithTags(s.tag))...)
	s.ok(err)
	if string(e.Value) != value {
		s.Fatalf("%s: fetched %q while the database has %q", s.cache, e.Value, value)
	}
	return e
}

// warm gets v1 into every node's levels and into the near cache.
func (s *scene) warm() {
	s.Helper()
	for range s.stage.Running() {
		if resp := s.fetch(); !resp.Found {
			s.turn--
			s.fillAt(resp.FillToken, "v1", 1)
		}
	}
	testcluster.Eventually(s, "a near hit", func() bool { return s.load("v1", 1).Near })
	s.wantCached("v1")
}

// served returns the values that the near cache and the nodes have.
func (s *scene) served() (values []string) {
	s.Helper()
	value, found, err := s.near().Get(s.Context(), s.key)
	s.ok(err)
	if found {
		values = append(values, string(value))
	}
	for _, n := range s.stage.Running() {
		resp, err := n.Cache.Get(s.Context(), &pb.GetRequest{Cache: s.cache, Key: s.key})
		s.ok(err)
		if resp.Found {
			values = append(values, string(resp.Value))
		}
	}
	return values
}

func (s *scene) wantMiss() {
	s.Helper()
	if values := s.served(); len(values) > 0 {
		s.Fatalf("%s: %q is served, want a miss everywhere", s.cache, values)
	}
}

// wantCached waits, since a fill may be answered before it is stored. No other
// value may be served meanwhile.
func (s *scene) wantCached(want string) {
	s.Helper()
	testcluster.Eventually(s, s.cache+" to serve "+want, func() bool {
		values := s.served()
		for _, value := range values {
			if value != want {
				s.Fatalf("%s: %q is served, want only %q", s.cache, values, want)
			}
		}
		return len(values) > 0
	})
}

// wantGuarded checks that readers get no value, can load, and cannot cache.
func (s *scene) wantGuarded() {
	s.Helper()
	s.wantMiss()
	if resp := s.fetch(); resp.Found || len(resp.FillToken) > 0 || resp.QuietFor.AsDuration() != 0 {
		s.Fatalf("%s: got {%v} from a guarded key, want a bare miss", s.cache, resp)
	}
	s.wantFillRefused(nil)
	s.load("v1", 1)
	s.wantMiss()
}

// wantCacheable checks that the very next load gets a token, and is kept.
func (s *scene) wantCacheable(value string) {
	s.Helper()
	s.wantMiss()
	s.fillAt(s.miss(), value, 9)
	s.wantCached(value)
}

func (s *scene) awaitUnguarded() {
	s.Helper()
	testcluster.Eventually(s, s.cache+" to give a fill token", func() bool { return len(s.fetch().FillToken) > 0 })
}
