package loading

import (
	"context"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

const crowd = 200

func cancelledLoadIsNotJoined(s *scene) {
	a, b := s.caller(), s.caller()
	old := a.start("k").loads()
	s.invalidate(&pb.InvalidateRequest{Keys: []string{"k"}})
	fresh := b.start("k").loads()
	old.reads("v1").returns("v1")
	a.finish()
	fresh.reads("v2").returns("v2")
	b.finish()
	s.caller().wantCached("k", "v2")
}

func invalidationFreesWaiters(s *scene) {
	s.caller().start("k").loads()
	waiter := s.caller().start("k")
	s.awaitWaiters(1)
	s.invalidate(&pb.InvalidateRequest{All: true})
	waiter.reads("v2").returns("v2")
}

func crowdSharesOneLoad(s *scene) {
	callers := []*caller{s.caller(), s.caller(), s.caller(), s.caller()}
	flights := make([]*flight, crowd)
	for i := range flights {
		flights[i] = callers[i%len(callers)].start("k")
	}
	s.awaitWaiters(crowd - 1)
	for _, f := range flights {
		f.reads("v1")
	}
	loads := 0
	for _, f := range flights {
		f.returns("v1")
		select {
		case <-f.loading:
			loads++
		default:
		}
	}
	if loads != 1 {
		s.Fatalf("%d loads, want 1", loads)
	}
}

func cancelledLoaderFailsAlone(s *scene) {
	failsAlone(s, context.Canceled, func(f *flight) { f.cancel() })
}

func panickingLoaderFailsAlone(s *scene) {
	failsAlone(s, errPanicked, func(f *flight) {
		f.row <- func() (freshline.Entry, error) { panic(errPanicked) }
	})
}

// failsAlone checks that one of two waiters takes over, and the other waits for it.
func failsAlone(s *scene, want error, fail func(*flight)) {
	first := s.caller().start("k").loads()
	heir, other := s.caller().start("k"), s.caller().start("k")
	s.awaitWaiters(2)
	fail(first)
	first.fails(want)
	select {
	case <-heir.loading:
	case <-other.loading:
		heir, other = other, heir
	case <-time.After(patience):
		s.Fatal("no waiter took over")
	}
	heir.reads("v1").returns("v1")
	other.returns("v1")
}

func hungLoaderIsTakenOver(s *scene) {
	s.useCache(shortTimeout)
	a, b := s.caller(), s.caller()
	began := time.Now()
	a.start("k").loads()
	takesOver(b, began)
}

func closedClientIsTakenOver(s *scene) {
	s.useCache(shortTimeout)
	a, b := s.caller(), s.caller()
	began := time.Now()
	first := a.start("k").loads()
	a.finish()
	first.reads("unsent").returns("unsent")
	takesOver(b, began)
}

func takesOver(heir *caller, began time.Time) {
	heir.Helper()
	f := heir.start("k").loads()
	if waited := time.Since(began); waited < shortTimeout {
		heir.Fatalf("the load was taken over after %v, before its timeout of %v", waited, shortTimeout)
	}
	f.reads("v1").returns("v1")
	heir.finish()
	heir.caller().wantCached("k", "v1")
}

func loadsMergeWhereValuesAreShared(s *scene) {
	a, b := s.caller(), s.caller()
	a.entry, b.entry = s.node(0).Cache, s.node(1).Cache
	first := a.start("k").loads()
	second := b.start("k")
	if s.topology != "local" {
		s.awaitWaiters(1)
		first.reads("a").returns("a")
		second.returns("a")
		return
	}
	second.loads()
	first.reads("a").returns("a")
	b.wantMiss("k")
	second.reads("b").returns("b")
	a.wantCached("k", "a")
	b.wantCached("k", "b")
}

func abandonedTokenIsDead(s *scene) {
	c, ctx := s.caller(), s.Context()
	miss, err := c.entry.Fetch(ctx, &pb.FetchRequest{Cache: s.cache, Key: "k", Wait: durationpb.New(forever)})
	if err != nil || len(miss.FillToken) == 0 {
		s.Fatalf("Fetch = %v, %v; want a token", miss, err)
	}
	for range 2 {
		s.must(c.exit.Abandon(ctx, &pb.AbandonRequest{Cache: s.cache, Key: "k", FillToken: miss.FillToken}))
	}
	if got, err := c.exit.Fill(ctx, &pb.FillRequest{Cache: s.cache, Key: "k", FillToken: miss.FillToken}); err != nil || got.Stored {
		s.Fatalf("Fill = %v, %v; want it refused", got, err)
	}
	c.start("k").loads()
}
