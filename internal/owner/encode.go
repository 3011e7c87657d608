package owner

import (
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/store"
)

func encodeEntry(e *store.Entry, now clock.Instant) *peerpb.Entry {
	encoded := &peerpb.Entry{
		Value: e.Value, Absent: e.Absent, Revision: e.Revision, Tags: e.Tags,
		TtlNanos: int64(now.Until(e.ExpiresAt)), KeepNanos: int64(now.Until(e.DropAt)),
	}
	if e.HasVersion {
		encoded.Version = new(e.Version)
	}
	return encoded
}

func decodeEntry(e *peerpb.Entry, now clock.Instant) store.Entry {
	return store.Entry{
		Value: e.GetValue(), Absent: e.GetAbsent(), Revision: e.GetRevision(), Tags: e.GetTags(),
		Version: e.GetVersion(), HasVersion: e != nil && e.Version != nil,
		ExpiresAt: now.Deadline(time.Duration(e.GetTtlNanos())), DropAt: now.Deadline(time.Duration(e.GetKeepNanos())),
	}
}

func encodeRecords(records []guard.Record) []*peerpb.GuardRecord {
	var encoded []*peerpb.GuardRecord
	for _, r := range records {
		encoded = append(encoded, &peerpb.GuardRecord{
			Kind: uint32(r.Kind), Cache: r.Target.Cache, Scope: uint32(r.Target.Scope), Name: r.Target.Name,
			Id: r.ID[:], LeftNanos: int64(r.Left), Number: r.Number, Flag: r.Flag,
		})
	}
	return encoded
}

func decodeRecords(encoded []*peerpb.GuardRecord) []guard.Record {
	records := make([]guard.Record, len(encoded))
	for i, r := range encoded {
		records[i] = guard.Record{
			Kind: guard.RecordKind(r.Kind), Left: time.Duration(r.LeftNanos), Number: r.Number, Flag: r.Flag,
			Target: guard.Target{Cache: r.Cache, Name: r.Name, Scope: min(guard.Scope(r.Scope), guard.All)},
		}
		copy(records[i].ID[:], r.Id)
	}
	return records
}
