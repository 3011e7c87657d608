package guarded_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

const shortLease = 4 * time.Second

// wantLapse waits for a guard to go, and checks that it lasted a lease.
func (s *scene) wantLapse(began time.Time) {
	s.Helper()
	testcluster.Eventually(s, "the write to lapse", func() bool {
		time.Sleep(shortLease / 40)
		return len(s.fetch().FillToken) > 0
	})
	if open := time.Since(began); open < shortLease {
		s.Fatalf("the guard went after %v, within its lease", open)
	}
}

func TestAWriteIsOpenForAsLongAsItIsRenewed(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "read_write", writeLease: shortLease})
	cases := []struct {
		name string
		play func(*scene)
	}{
		{"T9 a dead writer lapses, and its late end invalidates", func(s *scene) {
			began := time.Now()
			w := s.begin(s.onKey(), s.onTag())
			s.wantLapse(began)
			s.refused(s.renew(w), fault.WriteLapsed)
			s.wantCacheable("v1")
			s.commitDrops(w, "v2")
			s.wantCacheable("v2")
		}},
		{"T10 an update is guarded for three leases", func(s *scene) {
			s.ok(s.sdk().Update(s.Context(), s.key, []byte("v2"), func(ctx context.Context, _ string, _ []byte) error {
				for range 6 {
					time.Sleep(shortLease / 2)
					s.wantGuarded()
				}
				return context.Cause(ctx)
			}))
			s.wantCached("v2")
		}},
		{"T10 a tag is guarded for three leases", func(s *scene) {
			w, err := st.writer.BeginWrite(s.Context(), s.sdk().Tagged(s.tag))
			s.ok(err)
			defer w.Abandon()
			for range 6 {
				time.Sleep(shortLease / 2)
				s.wantGuarded()
			}
			s.ok(context.Cause(w.Context()))
			w.Committed(s.Context())
			s.wantCacheable("v2")
		}},
		{"an unknown outcome keeps the guard until it lapses", func(s *scene) {
			began, lost := time.Now(), fmt.Errorf("commit: %w", io.ErrUnexpectedEOF)
			if err := s.sdk().Update(s.Context(), s.key, []byte("v2"), failsWith(lost)); !errors.Is(err, lost) {
				s.Fatalf("got %v, want the updater's error", err)
			}
			s.wantLapse(began)
			s.wantMiss()
		}},
		{"a panic keeps the guard until it lapses", func(s *scene) {
			began := time.Now()
			s.updateThatPanics()
			s.wantLapse(began)
			s.wantMiss()
		}},
	}
	testcluster.Parallel(len(cases), func(i int) { st.each(t, cases[i].name, cases[i].play) })
}

func TestAnUpdaterIsCancelledOrNotRunWhenItsOwnerIsGone(t *testing.T) {
	t.Parallel()
	st := newStage(t, setting{access: "read_write", writeLease: shortLease, topologies: []topology{{name: "rows", levels: "{kind: partitioned}"}}})
	s := st.scene(t, 0, "k")
	err := s.sdk().Update(t.Context(), s.key, []byte("v2"), func(ctx context.Context, _ string, _ []byte) error {
		st.Owner(s.key).Kill() // its claims outlive it by many writers' leases
		select {
		case <-ctx.Done():
		case <-time.After(testcluster.Patience):
		}
		return ctx.Err()
	})
	if failure, ok := errors.AsType[*freshline.Error](err); !ok || failure.Reason != string(fault.WriteLapsed) || !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a lapsed write with the updater's own error", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if err := s.sdk().Update(ctx, s.key, []byte("v3"), s.mustNotRun); err == nil { // T11
		t.Fatal("an update succeeded without the key's owner")
	}
}
