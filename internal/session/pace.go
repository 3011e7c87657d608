package session

const (
	// inlineBytes may be unanswered while callers send on their own goroutines.
	// gRPC takes 64 KiB on a stream without blocking, even from a frozen node.
	inlineBytes = 32 << 10
	// minSplit is the smallest batch that is worth a message of its own.
	minSplit = 12
	// crowdScale calls make the estimate of the crowd fall by one.
	crowdScale = 16
)

// pace decides when a caller sends the batch that it has just joined, instead of
// leaving it to the outbox, which first lets every ready caller join.
type pace struct {
	unanswered int // bytes
	batch      uint64
	inBatch    int
	// crowd is the recent peak of the calls in flight, times crowdScale.
	crowd int
}

// started records a call that found pending others in flight, and reports whether
// to send its batch now.
func (p *pace) started(batch uint64, pending int) bool {
	if batch != p.batch {
		p.batch, p.inBatch = batch, 0
	}
	p.inBatch++
	p.crowd = max(p.crowd-1-p.crowd/4096, (pending+1)*crowdScale)
	switch callers := p.crowd / crowdScale; {
	case p.unanswered > inlineBytes:
		return false
	case callers == 1:
		return true // a lone caller saves a change of goroutine
	default:
		// Callers that all travel in one batch leave the node idle while they work,
		// and are idle while it does. In two, both sides are busy.
		return p.inBatch >= max((callers+1)/2, minSplit)
	}
}
