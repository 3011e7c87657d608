// Package redislevel is the level that keeps entries in an external, standalone
// Redis (6.2 or later) or Valkey. Redis outlives owners, so everything that
// protects its content lives there too, and each operation is one Lua script.
//
// # Key layout, format 1
//
// Every key starts with "freshline:1:", the first 16 bytes of the namespace's
// SHA-256 in hex, and ":". Then comes one of:
//
//	f:PARTITION      string      the fence: "EPOCH SEQUENCE LIFE SERVER"
//	i:PARTITION      sorted set  the index: the partition's keys, all with score 0
//	t:TAG            sorted set  "PARTITION:KEY" of the entries with that tag
//	e:PARTITION:KEY  string      an entry
//
// PARTITION is decimal. A user's text comes last and is never part of a pattern,
// so it needs no escaping.
//
// # Entry encoding, format 1
//
// Integers are big-endian. Times are Unix milliseconds on Redis's clock, and
// zero means never.
//
//	offset  size
//	0       1     format: 1
//	1       1     flags: 1 has a version, 2 absent
//	2       8     when the entry expires
//	10      8     when this level drops it
//	18      8     revision
//	26      8     version
//	34      4     size of the tags
//	38            the tags, each a 4-byte size and its text
//	              the value
//	last    4     CRC-32C of all that comes before
//
// # Voiding
//
// An entry is live only while it is a member of its partition's index and of the
// set of each of its tags. A set is thus one generation of a partition or a tag.
// Unlinking it voids its members in constant time, and its eviction does the
// same. A later set of that name revives nothing, because a key joins a set only
// in the script that has just overwritten its entry.
//
// Redis deletes a set with its last member, and a tag's set expires with its
// last entry. What else is dead is removed when an operation comes across it, or
// by a background sweep.
//
// # Fences
//
// A script does nothing unless the fence is exactly the one that its caller
// installed. EPOCH and SEQUENCE, of 20 digits each, only ever rise: the first
// with a new owner, the second after a write whose outcome is unknown.
//
// SERVER is the run_id and the master_replid under which the fence was
// installed. The first is read on each connection before it is used. The second
// is read inside every script, since a failover need not break a connection.
//
// LIFE is random, and names one unbroken history of the partition's content. An
// installation that finds no fence, another SERVER, or another LIFE than the one
// its owner knows, voids the content and starts a new life. No write sent before
// then can carry that name, however late an old installation arrives.
//
// # Limits
//
// A lost fence takes the highest epoch with it. If a deposed owner then starts a
// write, and the rightful owner is replaced before it makes another call, that
// write is kept: callers should end a call's context no later than their lease.
// Likewise a new owner cannot tell that its address leads to a former primary
// that still takes itself for one.
//
// TTLs run on Redis's wall clock, and last longer if it is set back. Redis also
// changes master_replid when it gains its first replica or frees its backlog,
// which empties the level.
package redislevel
