package limits_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
)

func TestEachLimitTakesItsBoundAndRefusesOneMore(t *testing.T) {
	for name, tc := range map[string]struct {
		bound int
		check func(int) error
	}{
		"key":  {4096, func(n int) error { return limits.Key(strings.Repeat("k", n)) }},
		"tag":  {256, func(n int) error { return limits.Tags([]string{strings.Repeat("t", n)}) }},
		"tags": {64, func(n int) error { return limits.Tags(slices.Repeat([]string{"t"}, n)) }},
		"keys": {10_000, func(n int) error { return limits.Keys(slices.Repeat([]string{"k"}, n)) }},
		"wait": {60, func(n int) error { return limits.Wait(time.Duration(n) * time.Second) }},
	} {
		if at, past := tc.check(tc.bound), tc.check(tc.bound+1); at != nil || !fault.Is(past, fault.LimitExceeded) {
			t.Errorf("%s: %v at the bound, %v past it", name, at, past)
		}
	}
}

func TestMalformedInputIsRefused(t *testing.T) {
	_, mixedSigns := limits.TTL(&durationpb.Duration{Seconds: 1, Nanos: -1})
	_, zero := limits.TTL(&durationpb.Duration{})
	for i, err := range []error{mixedSigns, zero, limits.Key("\xff"), limits.Keys([]string{"k", ""}), limits.OneOf("a and b", true, true)} {
		if !fault.Is(err, fault.BadInput) {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func TestOnlyACallWithoutADeadlineGetsTheDefault(t *testing.T) {
	long, cancel := context.WithTimeout(context.Background(), time.Hour)
	defer cancel()
	for parent, bounded := range map[context.Context]bool{context.Background(): true, long: false} {
		ctx, cancel := limits.Bounded(parent)
		if deadline, ok := ctx.Deadline(); !ok || (time.Until(deadline) <= 5*time.Second) != bounded {
			t.Errorf("%v got the deadline %v", parent, deadline)
		}
		cancel()
	}
}
