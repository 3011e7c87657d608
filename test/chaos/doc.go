// Package chaos is the fault campaign: it runs real nodes, etcd members and Redis as
// processes, breaks them and the links between them on a seeded schedule, and checks
// all that their callers saw. It needs Linux. See docs/consistency.md.
package chaos
