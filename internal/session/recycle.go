package session

import (
	"sync"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// Operations and results are several times the size of a typical value, so the
// commonest calls reuse them.
var (
	operationPool = sync.Pool{New: func() any { return new(pb.Operation) }}
	resultPool    = sync.Pool{New: func() any { return new(pb.Result) }}
)

// NewOperation returns an empty operation, which may be given to Recycle.
func NewOperation() *pb.Operation { return operationPool.Get().(*pb.Operation) }

// Recycle takes back an operation that is over, and its result. Either may be
// nil. What their fields refer to stays the caller's.
func Recycle(op *pb.Operation, res *pb.Result) {
	if op != nil {
		*op = pb.Operation{}
		operationPool.Put(op)
	}
	if res != nil {
		*res = pb.Result{}
		resultPool.Put(res)
	}
}
