// Package loading tests read-through loads on a three-node cluster, for every
// topology and every way of calling.
package loading

import (
	"fmt"
	"os"
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) {
	if address := os.Getenv(childAddress); address != "" {
		if err := runChild(address, os.Getenv(childCache)); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	goleak.VerifyTestMain(m)
}

// The cases run one at a time, since awaitWaiters counts the whole process's.
func TestLoading(t *testing.T) {
	st := newStage(t)
	every, sdks, raw := []way{unary, sdk, near, proxied}, []way{sdk, near, proxied}, []way{unary}
	for _, c := range []struct {
		promise string
		ways    []way
		run     func(*scene)
	}{
		{"L1 a fill older than an invalidation is refused", every, staleFillIsRefused},
		{"L2 a fetch does not join a cancelled load", every, cancelledLoadIsNotJoined},
		{"L2 an invalidation frees those already waiting", every, invalidationFreesWaiters},
		{"L3 two hundred callers share one load", every, crowdSharesOneLoad},
		{"L4 a cancelled loader fails alone", every, cancelledLoaderFailsAlone},
		{"L4 a panicking loader fails alone", every, panickingLoaderFailsAlone},
		{"L4 a hung loader is taken over", every, hungLoaderIsTakenOver},
		{"L4 a closed client's load is taken over", sdks, closedClientIsTakenOver},
		{"L5 absent is neither an error nor empty", every, absentIsDistinct},
		{"L5 absent is cached for its own ttl", every, absentHasItsOwnTTL},
		{"L5 a merged absent is not cached", every, mergedAbsentIsNotCached},
		{"L6 an oversized value reaches its callers", sdks, oversizedValueIsReturned},
		{"L7 a caller's bytes are its own", every, bytesAreNotShared},
		{"L8 the higher version wins", every, higherVersionWins},
		{"an abandoned token fills nothing", raw, abandonedTokenIsDead},
		{"loads merge across nodes unless values stay local", raw, loadsMergeWhereValuesAreShared},
		{"FillAll judges each key alone", raw, fillAllJudgesEachKey},
		{"a FetchAll with keys to load does not wait", raw, fetchAllWithWorkDoesNotWait},
		{"overlapping FetchAlls load each key once", sdks, overlappingFetchAllsShareLoads},
		{"a failed FetchAll gives its tokens back", sdks, failedFetchAllFreesItsKeys},
	} {
		t.Run(c.promise, func(t *testing.T) {
			for _, topology := range topologies {
				for _, way := range c.ways {
					t.Run(topology+"/"+string(way), func(t *testing.T) { c.run(newScene(t, st, topology, way)) })
				}
			}
		})
	}
	t.Run("L3 four processes share one load", func(t *testing.T) {
		processesShareOneLoad(newScene(t, st, "partitioned", sdk))
	})
	t.Run("L4 a killed process's load is taken over", func(t *testing.T) {
		killedProcessIsTakenOver(newScene(t, st, "partitioned", sdk))
	})
}
