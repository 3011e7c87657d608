//go:build race

package freshness_test

// The race detector is too slow for the full count, which make test runs without it.
const rounds = 5_000
