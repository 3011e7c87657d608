//go:build linux

package chaos

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"
)

type faultKind string

const (
	killNode       faultKind = "kill-node"
	pauseNode      faultKind = "pause-node"
	rollingRestart faultKind = "rolling-restart"
	killEtcd       faultKind = "kill-etcd"
	pauseLeader    faultKind = "pause-etcd-leader"
	pauseEtcd      faultKind = "pause-etcd"
	restartRedis   faultKind = "restart-redis"
	rewindRedis    faultKind = "rewind-redis"
	isolateNode    faultKind = "isolate-node"
	cutNodes       faultKind = "cut-nodes"
	cutClient      faultKind = "cut-client"
	cutEtcd        faultKind = "cut-etcd"
	cutRedis       faultKind = "cut-redis"
	delayLinks     faultKind = "delay"
	breakLinks     faultKind = "break-connections"
)

// families groups the kinds that act on the same processes, and so cannot overlap.
func families() [][]faultKind {
	return [][]faultKind{
		{killNode, pauseNode, rollingRestart},
		{killEtcd, pauseLeader, pauseEtcd},
		{restartRedis, rewindRedis},
		{isolateNode, cutNodes, cutClient, cutEtcd, cutRedis, delayLinks, breakLinks},
	}
}

// A way is which bytes a cut stops, as its party sees them.
type way string

const (
	bothWays way = "both ways"
	outbound way = "outbound"
	inbound  way = "inbound"
)

// A fault begins some time after its step does, and then heals itself.
type fault struct {
	kind         faultKind
	after, lasts time.Duration
	// index chooses the node, member or client.
	index int

	// A fault of the network is on the links between party and those whose names
	// begin with one of others.
	party  string
	others []string
	way    way
	// drops says that a cut ends by breaking its connections, not by delivering late.
	drops bool
	delay time.Duration
}

func (f fault) String() string {
	text := string(f.kind)
	switch f.kind {
	case killNode, pauseNode:
		text += " " + nodeName(f.index)
	case killEtcd, pauseEtcd:
		text += " " + etcdName(f.index)
	case rollingRestart:
		return text + " from " + nodeName(f.index)
	case pauseLeader, restartRedis, rewindRedis:
	case delayLinks:
		text += fmt.Sprintf(" %s's links by %v", f.party, f.delay)
	case breakLinks:
		text += " of " + f.party
	default:
		text += fmt.Sprintf(" %s from %v, %s, %s,", f.party, f.others, f.way, map[bool]string{true: "dropping", false: "holding"}[f.drops])
	}
	return fmt.Sprintf("%s for %v", text, f.lasts)
}

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func between(random *rand.Rand, least, most time.Duration) time.Duration {
	return (least + time.Duration(random.Int64N(int64(most-least)))).Round(time.Millisecond)
}

// doubled is how many steps of a schedule have a second fault.
const doubled = 5

// schedule returns a seed's steps: one for each kind of fault, some with another.
func schedule(seed uint64) [][]fault {
	random := rand.New(rand.NewPCG(seed, 0))
	kinds := slices.DeleteFunc(slices.Concat(families()...), func(k faultKind) bool { return k == rollingRestart })
	random.Shuffle(len(kinds), func(i, j int) { kinds[i], kinds[j] = kinds[j], kinds[i] })
	// A late restart of every node would hide the goroutines that they had leaked.
	kinds = slices.Insert(kinds, random.IntN(len(kinds)/3), rollingRestart)
	var steps [][]fault
	for _, kind := range kinds {
		steps = append(steps, []fault{newFault(random, kind)})
	}
	for _, i := range random.Perm(len(steps))[:doubled] {
		others := slices.DeleteFunc(families(), func(family []faultKind) bool { return slices.Contains(family, kinds[i]) })
		kind := rollingRestart
		for kind == rollingRestart {
			kind = pick(random, pick(random, others...)...)
		}
		second := newFault(random, kind)
		second.after = between(random, 0, steps[i][0].lasts)
		steps[i] = append(steps[i], second)
	}
	return steps
}

func newFault(random *rand.Rand, kind faultKind) fault {
	f := fault{kind: kind, index: random.IntN(size), lasts: between(random, copyLease/2, nodeLease+copyLease)}
	f.party, f.way, f.drops = nodeName(f.index), pick(random, bothWays, bothWays, outbound, inbound), random.IntN(2) == 0
	pastLease := between(random, nodeLease+time.Second, 2*nodeLease+time.Second)
	switch kind {
	case pauseNode, pauseLeader:
		f.lasts = pastLease
	case isolateNode:
		// Only a cut in both ways deposes a node without its hearing so. It then needs
		// time to contradict its successor.
		f.lasts, f.others, f.way = pastLease+time.Second, []string{"node", "etcd"}, bothWays
	case cutNodes:
		f.others = []string{pick(random, "node", nodeName((f.index+1)%size))}
	case cutClient:
		f.party, f.others = clientName(f.index), []string{pick(random, "node", nodeName(random.IntN(size)))}
	case cutEtcd:
		f.lasts, f.others = pick(random, f.lasts, pastLease), []string{pick(random, "etcd", "etcd", etcdName(random.IntN(size)))}
	case cutRedis:
		f.others = []string{"redis"}
	case delayLinks, breakLinks:
		f.others, f.delay = []string{""}, between(random, 5*time.Millisecond, 250*time.Millisecond)
	default:
	}
	return f
}

func TestScheduleDependsOnTheSeedAlone(t *testing.T) {
	if !reflect.DeepEqual(schedule(1), schedule(1)) || reflect.DeepEqual(schedule(1), schedule(2)) {
		t.Error("want the same schedule for one seed, and another for the next")
	}
}
