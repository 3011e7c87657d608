package topology_test

import (
	"testing"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/topology"
)

func cache(t *testing.T, fields string) *topology.Cache {
	t.Helper()
	defs, err := cachedef.Parse([]byte("caches: [{name: c, " + fields + "}]"))
	if err != nil {
		t.Fatal(err)
	}
	def, err := cachedef.Normalize(defs[0])
	if err != nil {
		t.Fatal(err)
	}
	return topology.New(def, 1)
}

func TestSharesFitTheBudgetAndKeepExplicitLimitsWhereTheyCan(t *testing.T) {
	for _, budget := range []int64{1 << 20, 64 << 20, 66 << 20, 1 << 30} {
		fixed, free := cache(t, "levels: [{kind: partitioned, max_bytes: 64MiB}]"), cache(t, "levels: [{kind: local}, {kind: replicated}]")
		topology.Share([]*topology.Cache{fixed, free}, budget)
		a, b, c := fixed.Memory.Limits.MaxBytes, free.Local.Limits.MaxBytes, free.Memory.Limits.MaxBytes
		if sum := a + b + c; sum > budget || sum < budget*99/100 || min(a, b) <= 0 || c < b || (a == 64<<20) != (budget >= 66<<20) {
			t.Errorf("%d bytes are shared as %d, %d and %d", budget, a, b, c)
		}
	}
}

func TestAccessTypeDecidesWhichWritesAreAllowed(t *testing.T) {
	for _, tc := range []struct {
		op                  *pb.Operation
		readOnly, nonstrict bool
	}{
		{&pb.Operation{Kind: kind.Get}, true, true},
		{&pb.Operation{Kind: kind.Invalidate}, true, true},
		{&pb.Operation{Kind: kind.Put}, false, false},
		{&pb.Operation{Kind: kind.Increment}, false, false},
		{&pb.Operation{Kind: kind.Update}, false, false},
		{&pb.Operation{Kind: kind.Update, Version: new(int64)}, false, true},
		{&pb.Operation{Kind: kind.Remove}, true, false},
		{&pb.Operation{Kind: kind.Fill}, true, false},
		{&pb.Operation{Kind: kind.Fill, Absent: true}, true, true},
	} {
		tc.op.Key = "k"
		for access, allowed := range map[string]bool{"read_write": true, "read_only": tc.readOnly, "nonstrict": tc.nonstrict} {
			err := cache(t, "access: "+access+", levels: [{kind: partitioned}]").Check(tc.op)
			if (allowed && err != nil) || (!allowed && !fault.Is(err, fault.Forbidden)) {
				t.Errorf("%v in a %s cache: %v", tc.op, access, err)
			}
		}
	}
}

func TestClientsCannotSendWhatIsForNodes(t *testing.T) {
	for _, op := range []*pb.Operation{
		{Kind: kind.BeginWrite}, {Kind: kind.Put, HeldBy: 1}, {Kind: kind.Put, Fence: 1}, {Kind: kind.Put, Token: []byte{1}},
	} {
		if err := topology.CheckClient(op); !fault.Is(err, fault.BadInput) {
			t.Errorf("%v: %v", op, err)
		}
	}
	if err := topology.CheckClient(&pb.Operation{Kind: kind.Fill, Token: []byte{1}}); err != nil {
		t.Error(err)
	}
}
