//go:build !race

package freshness_test

const rounds = 100_000
