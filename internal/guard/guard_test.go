package guard

import (
	"fmt"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
)

const (
	lease  = 10 * time.Second
	second = clock.Instant(time.Second)
)

var (
	roomy  = Config{Lease: lease, Budget: 1 << 20}
	key    = Target{Cache: "c", Name: "k"}
	orders = Target{Cache: "c", Name: "orders", Scope: Tag}
	whole  = Target{Cache: "c", Scope: All}
)

func id(n int) ID { return ID{0: 1, 1: byte(n), 2: byte(n >> 8), 3: byte(n >> 16)} }

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func canLoad(g *Guard, now clock.Instant, tags ...string) bool {
	got, ok := g.BeginLoad(key, Load{ID: id(999), Tags: tags}, now)
	g.AbandonLoad(key, got)
	return ok
}

func TestOnlyChangesThatCoverALoadCancelIt(t *testing.T) {
	for touched, cancels := range map[Target]bool{
		key: true, orders: true, whole: true,
		{Cache: "c", Name: "other"}: false, {Cache: "c", Name: "k", Scope: Tag}: false,
		{Cache: "d", Name: "k"}: false, {Cache: "d", Scope: All}: false, {Cache: "d", Name: "orders", Scope: Tag}: false,
	} {
		g := New(roomy, second)
		g.BeginLoad(key, Load{ID: id(1), Tags: []string{"orders"}}, second)
		g.Touch(touched, 2*second)
		_, live := g.Live(key, id(1), 2*second)
		expect(t, fmt.Sprint("live after touching ", touched), live, !cancels)
		expect(t, "worth waiting for", g.Loading(key, 0, lease, 2*second) != 0, !cancels)
	}
}

func TestALapseIsTheEndOfAWriteAndFreesItsMemory(t *testing.T) {
	g := New(roomy, second)
	g.BeginWrite(key, id(1), 1, second)
	expect(t, "renewal", g.RenewWrite(key, id(1), 10*second), Renewed)
	expect(t, "cacheable within the renewed lease", canLoad(g, 19*second), false)
	expect(t, "cacheable after it", canLoad(g, 20*second), true)
	expect(t, "quiet", g.QuietFor(key, nil, 21*second), time.Second)
	expect(t, "bytes", g.Bytes(), 0)
	expect(t, "late renewal", g.RenewWrite(key, id(1), 21*second), Unknown)
	expect(t, "late end", g.EndWrite(key, id(1), nil, 21*second), Unknown)
}

func TestAColdGuardCachesNothingAndLearnsOfWriters(t *testing.T) {
	g := NewCold(roomy, second)
	expect(t, "cacheable", canLoad(g, 2*second), false)
	expect(t, "renewal of an unknown writer", g.RenewWrite(key, id(1), 9*second), Opened)
	expect(t, "cacheable while it is open", canLoad(g, 12*second), false)
	expect(t, "renewal of another, too late", g.RenewWrite(key, id(2), 12*second), Unknown)
	expect(t, "its end", g.EndWrite(key, id(1), nil, 13*second), Disturbed)
	expect(t, "cacheable afterwards", canLoad(g, 13*second), true)
}

func TestADelayedWithdrawalSparesTheRetry(t *testing.T) {
	for name, attempts := range map[string][]uint64{"retry last": {1, 2}, "retry first": {2, 1}, "retry alone": {2}} {
		g := New(roomy, second)
		for _, attempt := range attempts {
			g.BeginWrite(key, id(1), attempt, second)
		}
		g.Withdraw(key, id(1), 1, second)
		expect(t, name, g.Writing(key, nil, second), true)
	}
	g := New(roomy, second)
	g.BeginWrite(key, id(1), 1, second)
	g.Withdraw(key, id(1), 1, second)
	expect(t, "open after a withdrawal", g.Writing(key, nil, second), false)
	expect(t, "the retry", g.BeginWrite(key, id(1), 2, second), Opened)
}

func TestALowerFenceIsRefused(t *testing.T) {
	g := New(roomy, second)
	expect(t, "fence 7", g.BeginLockedWrite(key, id(1), 1, 7, second), Opened)
	expect(t, "fence 6", g.BeginLockedWrite(key, id(2), 1, 6, second), Fenced)
	expect(t, "the end under fence 7", g.EndWrite(key, id(1), nil, second), Clean)
}

func TestARemovalBeatsItsOwnVersionAndLosesToTheNext(t *testing.T) {
	g := New(roomy, second)
	for _, step := range []struct{ seen, highest Version }{
		{Version{3, false}, Version{3, false}}, {Version{2, false}, Version{3, false}},
		{Version{3, true}, Version{3, true}}, {Version{3, false}, Version{3, true}}, {Version{4, false}, Version{4, false}},
	} {
		g.SeeVersion(key, step.seen, second)
		highest, _ := g.Highest(key, second)
		expect(t, fmt.Sprint("after ", step.seen), highest, step.highest)
	}
}

func TestMemoryIsBoundedAndNoOpenWriterIsEvicted(t *testing.T) {
	cfg := Config{Lease: lease, Budget: 8 << 10}
	g := New(cfg, second)
	g.BeginWrite(key, id(0), 1, second)
	outcomes := map[Outcome]int{}
	for i := 1; i < 10_000; i++ {
		target := func(prefix string) Target { return Target{Cache: "c", Name: fmt.Sprint(prefix, i)} }
		g.BeginLoad(target("load"), Load{ID: id(i)}, second)
		g.SeeVersion(target("version"), Version{Number: 1}, second)
		g.EndWrite(target("ended"), id(i), nil, second)
		outcomes[g.BeginWrite(target("writer"), id(i), 1, second)]++
	}
	if g.Bytes() > 3*cfg.Budget || outcomes[Full] == 0 || outcomes[Opened] == 0 {
		t.Fatalf("%d bytes with outcomes %v", g.Bytes(), outcomes)
	}
	expect(t, "the first writer is open", g.Writing(key, nil, second), true)
	expect(t, "forgetful", g.Forgetful(second), true)
	g.Sweep(second.Add(2 * Memory))
	expect(t, "bytes once everything has run out", g.Bytes(), 0)
}

func TestABackupKnowsTheOpenWriters(t *testing.T) {
	owner, backup := New(roomy, second), New(roomy, 100*second) // the clocks differ
	for i, target := range []Target{key, orders} {
		owner.BeginWrite(target, id(i), 1, second)
		backup.Apply(owner.Changes(target, id(i), second), 100*second)
	}
	owner.EndWrite(orders, id(1), nil, 2*second)
	backup.Apply(owner.Changes(orders, id(1), 2*second), 101*second)
	backup.TakeOver(false, 102*second)
	expect(t, "the key's writer", backup.Writing(key, nil, 109*second), true)
	expect(t, "the tag's writer", backup.Writing(Target{Cache: "c", Name: "q"}, []string{"orders"}, 109*second), false)
	expect(t, "the end at the backup", backup.EndWrite(key, id(0), nil, 109*second), Disturbed)
}
