package session

import "testing"

func TestALoneCallerSendsAtOnceAndACrowdInHalves(t *testing.T) {
	var p pace
	if !p.started(1, 0) {
		t.Error("a lone caller's batch waits")
	}
	batch, sizes, size := uint64(2), map[int]int{}, 0
	for i := range 64 * 10 {
		if size++; p.started(batch, max(i%64, 32)) {
			sizes[size]++
			batch, size = batch+1, 0
		}
	}
	if sizes[31]+sizes[32] < 15 {
		t.Errorf("64 callers made batches of these sizes: %v", sizes)
	}
	for calls := 0; !p.started(batch, 0); calls++ {
		if batch++; calls > 2000 {
			t.Fatal("a caller that is alone again still waits")
		}
	}
	if p.unanswered = inlineBytes + 1; p.started(batch+1, 0) {
		t.Error("a caller sends while gRPC might block it")
	}
}
