package limits

import (
	"time"

	"github.com/freshline-cache/freshline/internal/fault"
)

// The bounds of a lock.
const (
	MaxLockKeys = 100
	MaxLockWait = time.Hour
	// A lock_id is a secret, so it must be too long to guess.
	MinLockID = 16
	MaxLockID = 256
)

// LockKeys checks the keys of a lock.
func LockKeys(keys []string) error {
	if len(keys) > MaxLockKeys {
		return fault.New(fault.LimitExceeded, "%d keys are more than the limit of %d in one lock; lock the whole cache instead", len(keys), MaxLockKeys)
	}
	return Keys(keys)
}

// LockWait checks how long a lock may be waited for.
func LockWait(wait time.Duration) error {
	switch {
	case wait < 0:
		return fault.New(fault.BadInput, "the wait is %v; give a positive one, or leave it unset", wait)
	case wait > MaxLockWait:
		return fault.New(fault.LimitExceeded, "a wait of %v is over the limit of %v", wait, MaxLockWait)
	}
	return nil
}
