package cachedef

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestSizesAreReadAsWrittenOrRefused(t *testing.T) {
	for text, want := range map[string]int64{
		"0": 0, "4096": 4096, "1_024": 1024, "64 MB": 64e6, "64mb": 64e6, "512MiB": 512 << 20,
		"512Mi": 512 << 20, " 1.5\u00a0gib ": 3 << 29, "1.1KiB": 1126, "010KB": 10e3,
	} {
		if got, err := ParseSize(text); err != nil || got != want {
			t.Errorf("%q: got %d, %v, want %d", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"64M": "64MiB for powers of 1024, or 64MB", "1,000": "ambiguous", "1.000": "ambiguous", "1.500 MB": "ambiguous",
		"": "not a size", "1 000": "not a size", "1e6": "not a size", "-1MB": "negative", "1.5": "plain number",
		"010": "plain number", "5 parsecs": "unknown unit", "9999999TiB": "too large",
	} {
		_, err := ParseSize(text)
		wantError(t, text, err, want)
	}
}

func TestDurationsAreReadAsWrittenOrRefused(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "200ms": 200 * time.Millisecond, "1d": 24 * time.Hour, "1h30m": 90 * time.Minute,
		"1H 30 min": 90 * time.Minute, "1.500s": 1500 * time.Millisecond, ".5s": time.Second / 2, "2 weeks": 336 * time.Hour,
	} {
		if got, err := ParseDuration(text); err != nil || got != want {
			t.Errorf("%q: got %v, %v, want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"10": "10s for seconds", "1h30": "without a unit", "1M": "months", "1,5s": "ambiguous", "": "not a duration",
		"1:30": "not a duration", "1 000s": "not a duration", "-1s": "negative", "1y": "unknown unit", "999999d": "too long",
	} {
		_, err := ParseDuration(text)
		wantError(t, text, err, want)
	}
}

func TestFormattedQuantitiesReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.OneOf(rapid.Int64Min(0), rapid.Map(rapid.Int64Range(0, 1<<20), func(n int64) int64 { return n * 1e6 << 10 })).Draw(t, "n")
		if got, err := ParseSize(FormatSize(n)); err != nil || got != n {
			t.Fatalf("%s: got %d, %v", FormatSize(n), got, err)
		}
		d := time.Duration(n)
		if got, err := ParseDuration(formatDuration(d)); err != nil || got != d {
			t.Fatalf("%s: got %v, %v", formatDuration(d), got, err)
		}
	})
}
