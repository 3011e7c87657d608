package cli

import (
	"errors"

	"google.golang.org/grpc/codes"

	"github.com/freshline-cache/freshline/internal/fault"
)

// The exit codes. Scripts depend on them.
const (
	exitOK          = 0
	exitMiss        = 1
	exitBadInput    = 2
	exitUnreachable = 3
	exitFailure     = 4
)

var (
	// errQuietMiss exits with exitMiss and no message, as grep does.
	errQuietMiss = errors.New("miss")
	errNotStored = errors.New("not stored: the condition did not hold")
)

// missUnless returns err if there is one, and otherwise a miss unless found.
func missUnless(found bool, err error) error {
	if err == nil && !found {
		return errQuietMiss
	}
	return err
}

func badInput(format string, args ...any) error {
	return fault.New(fault.BadInput, format, args...)
}

func exitCode(err error) int {
	if errors.Is(err, errQuietMiss) || errors.Is(err, errNotStored) {
		return exitMiss
	}
	f := fault.From(err)
	switch {
	case f.Reason == fault.LockNotWon:
		return exitMiss
	case f.Reason == fault.LevelUnavailable, f.Reason == fault.SourceUnreachable:
		return exitFailure // the cluster itself did answer
	case f.Code == codes.InvalidArgument, f.Code == codes.NotFound:
		return exitBadInput
	case f.Code == codes.Unavailable, f.Code == codes.DeadlineExceeded:
		return exitUnreachable
	default:
		return exitFailure
	}
}
