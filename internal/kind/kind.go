// Package kind names and classifies the kinds of operation.
package kind

import (
	"strings"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// The kinds. Those from BeginWrite on are sent only between nodes.
const (
	Get        = pb.OperationKind_OPERATION_KIND_GET
	Fetch      = pb.OperationKind_OPERATION_KIND_FETCH
	Fill       = pb.OperationKind_OPERATION_KIND_FILL
	Abandon    = pb.OperationKind_OPERATION_KIND_ABANDON
	Put        = pb.OperationKind_OPERATION_KIND_PUT
	Update     = pb.OperationKind_OPERATION_KIND_UPDATE
	Remove     = pb.OperationKind_OPERATION_KIND_REMOVE
	Invalidate = pb.OperationKind_OPERATION_KIND_INVALIDATE
	Take       = pb.OperationKind_OPERATION_KIND_TAKE
	Peek       = pb.OperationKind_OPERATION_KIND_PEEK
	Touch      = pb.OperationKind_OPERATION_KIND_TOUCH
	Expire     = pb.OperationKind_OPERATION_KIND_EXPIRE
	Increment  = pb.OperationKind_OPERATION_KIND_INCREMENT
	BeginWrite = pb.OperationKind_OPERATION_KIND_BEGIN_WRITE
	RenewWrite = pb.OperationKind_OPERATION_KIND_RENEW_WRITE
	EndWrite   = pb.OperationKind_OPERATION_KIND_END_WRITE
	Reserve    = pb.OperationKind_OPERATION_KIND_RESERVE
	Unreserve  = pb.OperationKind_OPERATION_KIND_UNRESERVE
)

// Name returns a kind's name in lower case, such as "begin_write".
func Name(k pb.OperationKind) string {
	return strings.ToLower(strings.TrimPrefix(k.String(), "OPERATION_KIND_"))
}

// Reads reports whether a kind changes no entry.
func Reads(k pb.OperationKind) bool { return k == Get || k == Fetch || k == Peek || k == Touch }

// Counted reports whether a kind counts as a hit or a miss.
func Counted(k pb.OperationKind) bool { return k == Get || k == Fetch }

// Carries reports whether a kind can bring a value to store.
func Carries(k pb.OperationKind) bool { return k == Put || k == Fill || k == Update || k == EndWrite }

// TakesLevel reports whether a kind can be confined to one level.
func TakesLevel(k pb.OperationKind) bool {
	return k == Get || k == Peek || k == Touch || k == Put || k == Take || k == Expire
}

// Repeatable reports whether applying a kind twice does no harm. A repeated put
// does: it could undo another caller's put in between.
func Repeatable(k pb.OperationKind) bool {
	return k != Put && k != Update && k != Take && k != Expire && k != Increment
}
