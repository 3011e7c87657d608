package history

import (
	"errors"
	"testing"
	"time"
)

func TestOnlyTheCommittedRowMayBeReadAfterAGuardedWrite(t *testing.T) {
	for _, commits := range []bool{true, false} {
		for _, readsNew := range []bool{true, false} {
			r := NewRecorder()
			r.Change(0, "k", nil)
			read, _ := r.Load("k")
			row, commit := r.Prepare(0, "k", nil)
			commit(func() bool { return commits })
			if readsNew {
				read = row
			}
			ops := append(r.Ops(), Op{Kind: Read, Key: "k", Value: string(read), Call: time.Hour, Return: time.Hour})
			err := Check(ops, time.Minute)
			if _, violated := errors.AsType[*Violation](err); violated != (commits != readsNew) {
				t.Errorf("committed: %v, read the new row: %v, but the check gave %v", commits, readsNew, err)
			}
		}
	}
}
