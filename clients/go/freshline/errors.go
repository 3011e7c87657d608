package freshline

import (
	"errors"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/freshline-cache/freshline/internal/fault"
)

// ErrAbsent means that the source has no such row. A loader returns it, or an
// error that wraps it, and so does Fetch. An empty value is not absent.
var ErrAbsent = errors.New("freshline: no such row")

// ErrOutcomeUnknown means that a write may or may not have been made. An *Error
// matches it if the cluster's answer was lost. An updater or remover wraps it in
// its own error to say the same of the database.
var ErrOutcomeUnknown = errors.New("freshline: the outcome is unknown")

// Error is a failure of the cache. Errors of loaders and other callbacks are
// returned as they are. errors.Is also recognises a context's errors in it.
type Error struct {
	Code codes.Code
	// Reason is one of those in docs/api.md, such as "WRITER_OPEN". It is empty if
	// the error came from something between the client and the node.
	Reason string
	// Message names the cause and the remedy.
	Message string
}

func (e *Error) Error() string { return "freshline: " + e.Message }

// Unwrap returns the failure in the form in which nodes send it.
func (e *Error) Unwrap() error { return e.internal() }

// Is matches ErrOutcomeUnknown.
func (e *Error) Is(target error) bool {
	return target == ErrOutcomeUnknown && e.Reason == string(fault.OutcomeUnknown)
}

// GRPCStatus makes status.Code and status.FromError work.
func (e *Error) GRPCStatus() *status.Status { return e.internal().GRPCStatus() }

func (e *Error) internal() *fault.Error {
	return &fault.Error{Code: e.Code, Reason: fault.Reason(e.Reason), Message: e.Message}
}

// public turns any of the cache's errors into an *Error.
func public(err error) error {
	if err == nil {
		return nil
	}
	e := fault.From(err)
	return &Error{Code: e.Code, Reason: string(e.Reason), Message: e.Message}
}
