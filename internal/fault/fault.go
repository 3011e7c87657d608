// Package fault holds the errors that callers see. Each has a reason, and the
// reason alone decides the gRPC status code.
package fault

import (
	"context"
	"errors"
	"fmt"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// Domain is the ErrorInfo domain of every Freshline error.
const Domain = "freshline.io"

// Reason is an ErrorInfo reason. Programs may depend on these strings.
type Reason string

// The reasons.
const (
	BadInput          Reason = "BAD_INPUT"
	LimitExceeded     Reason = "LIMIT_EXCEEDED"
	MalformedToken    Reason = "MALFORMED_TOKEN"
	NotAnInteger      Reason = "NOT_AN_INTEGER"
	Overflow          Reason = "OVERFLOW"
	UnknownCache      Reason = "UNKNOWN_CACHE"
	UnknownNode       Reason = "UNKNOWN_NODE"
	Forbidden         Reason = "FORBIDDEN_BY_DEFINITION"
	WriteLapsed       Reason = "WRITE_LAPSED"
	LockLost          Reason = "LOCK_LOST"
	LastNode          Reason = "LAST_NODE"
	WriterOpen        Reason = "WRITER_OPEN"
	Reserved          Reason = "KEY_RESERVED"
	LockNotWon        Reason = "LOCK_NOT_WON"
	Overloaded        Reason = "OVERLOADED"
	CacheFull         Reason = "CACHE_FULL"
	NotOwner          Reason = "NOT_OWNER"
	Unreachable       Reason = "OWNER_UNREACHABLE"
	OutcomeUnknown    Reason = "OUTCOME_UNKNOWN"
	LevelUnavailable  Reason = "LEVEL_UNAVAILABLE"
	EtcdUnavailable   Reason = "ETCD_UNAVAILABLE"
	SourceUnreachable Reason = "SOURCE_UNREACHABLE"
	SourceFailed      Reason = "SOURCE_FAILED"
	Unauthenticated   Reason = "UNAUTHENTICATED"
	PermissionDenied  Reason = "PERMISSION_DENIED"
	DeadlineExceeded  Reason = "DEADLINE_EXCEEDED"
	Canceled          Reason = "CANCELED"
	Internal          Reason = "INTERNAL"
)

func (r Reason) code() codes.Code {
	switch r {
	case BadInput, LimitExceeded, MalformedToken, NotAnInteger, Overflow:
		return codes.InvalidArgument
	case UnknownCache, UnknownNode:
		return codes.NotFound
	case Forbidden, WriteLapsed, LockLost, LastNode:
		return codes.FailedPrecondition
	case WriterOpen, Reserved, LockNotWon:
		return codes.Aborted
	case Overloaded, CacheFull:
		return codes.ResourceExhausted
	case NotOwner, Unreachable, OutcomeUnknown, LevelUnavailable, EtcdUnavailable, SourceUnreachable:
		return codes.Unavailable
	case SourceFailed:
		return codes.Unknown
	case Unauthenticated:
		return codes.Unauthenticated
	case PermissionDenied:
		return codes.PermissionDenied
	case DeadlineExceeded:
		return codes.DeadlineExceeded
	case Canceled:
		return codes.Canceled
	default:
		return codes.Internal
	}
}

// Error is a failure with its reason. The reason is empty for a status that did
// not come from Freshline, such as a transport's or a proxy's.
type Error struct {
	Code    codes.Code
	Reason  Reason
	Message string
}

// New returns an error whose message should name the cause and the remedy.
func New(reason Reason, format string, args ...any) error {
	return &Error{Code: reason.code(), Reason: reason, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }

// Unwrap makes errors.Is recognise a context's errors.
func (e *Error) Unwrap() error {
	switch e.Code {
	case codes.DeadlineExceeded:
		return context.DeadlineExceeded
	case codes.Canceled:
		return context.Canceled
	default:
		return nil
	}
}

// GRPCStatus returns the error as a status with an ErrorInfo.
func (e *Error) GRPCStatus() *status.Status {
	plain := status.New(e.Code, e.Message)
	if e.Reason == "" {
		return plain
	}
	detailed, err := plain.WithDetails(&errdetails.ErrorInfo{Reason: string(e.Reason), Domain: Domain})
	if err != nil {
		return plain
	}
	return detailed
}

// From classifies any error that is not nil.
func From(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	if s, ok := status.FromError(err); ok {
		e := &Error{Code: s.Code(), Message: s.Message()}
		for _, detail := range s.Details() {
			if info, ok := detail.(*errdetails.ErrorInfo); ok && info.GetDomain() == Domain {
				e.Reason = Reason(info.GetReason())
			}
		}
		return e
	}
	reason := Internal
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		reason = DeadlineExceeded
	case errors.Is(err, context.Canceled):
		reason = Canceled
	}
	return &Error{Code: reason.code(), Reason: reason, Message: err.Error()}
}

// Is reports whether err has the reason.
func Is(err error, reason Reason) bool {
	return err != nil && From(err).Reason == reason
}

// Encode returns err as it travels inside a stream.
func Encode(err error) *pb.Error {
	e := From(err)
	return &pb.Error{Code: uint32(e.Code), Reason: string(e.Reason), Message: e.Message}
}

// Decode is the inverse of Encode, and returns nil for nil.
func Decode(e *pb.Error) error {
	if e == nil {
		return nil
	}
	return &Error{Code: codes.Code(e.GetCode()), Reason: Reason(e.GetReason()), Message: e.GetMessage()}
}
