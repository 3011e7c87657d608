package history

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
)

func op(kind Kind, value string, call, ret time.Duration, tags ...string) Op {
	return Op{Kind: kind, Key: "k", Value: value, Call: call, Return: ret, Tags: tags}
}

func failed(o Op) Op { o.Failed = true; return o }

func otherKey(o Op) Op { o.Key = "other"; return o }

func isViolation(err error) bool {
	var v *Violation
	return errors.As(err, &v)
}

func TestOnlyStaleHistoriesAreViolations(t *testing.T) {
	a, b := op(Put, "a", 1, 2, "t"), op(Put, "b", 3, 4)
	row1, row2 := op(Change, "a", 1, 1, "t"), op(Change, "b", 3, 3, "t")
	readA := op(Read, "a", 20, 21)
	good := map[string][]Op{
		"nothing":                       nil,
		"the current value":             {a, readA},
		"old then new during a put":     {a, op(Put, "b", 3, 9), op(Read, "a", 4, 5), op(Read, "b", 6, 7)},
		"another key is put":            {a, otherKey(b), readA},
		"another key is invalidated":    {a, otherKey(op(InvalidateKey, "", 5, 6)), readA},
		"another tag is invalidated":    {a, op(InvalidateTags, "", 5, 6, "u"), readA},
		"a replaced value's tag":        {a, b, op(InvalidateTags, "", 5, 6, "t"), op(Read, "b", 7, 8)},
		"a clear overlaps the put":      {a, op(InvalidateAll, "", 0, 6), readA},
		"a failed put never happens":    {a, failed(b), readA},
		"a failed put happens late":     {failed(a), b, op(Read, "b", 5, 6), readA},
		"a failed clear never happens":  {a, failed(op(InvalidateAll, "", 5, 6)), readA},
		"an old row until invalidated":  {row1, row2, op(Read, "b", 5, 6), readA},
		"a row is loaded again":         {row1, op(InvalidateKey, "", 5, 6), readA},
		"invalidated before the change": {row1, op(InvalidateKey, "", 2, 6), row2, readA},
	}
	bad := map[string][]Op{
		"a replaced value":           {a, b, readA},
		"a value never written":      {b, readA},
		"another key's value":        {otherKey(a), readA},
		"a value not yet written":    {readA, op(Put, "a", 30, 31)},
		"a failed put not yet made":  {readA, failed(op(Put, "a", 30, 31))},
		"new then old during a put":  {a, op(Put, "b", 3, 9), op(Read, "b", 4, 5), op(Read, "a", 6, 7)},
		"an invalidated key":         {a, op(InvalidateKey, "", 5, 6), readA},
		"an invalidated tag":         {a, op(InvalidateTags, "", 5, 6, "u", "t"), readA},
		"a cleared cache":            {a, otherKey(op(InvalidateAll, "", 5, 6)), readA},
		"a failed put is undone":     {a, failed(b), op(Read, "b", 5, 6), readA},
		"a failed put happens twice": {failed(a), op(Read, "a", 1, 2), b, readA},
		"an old row, by key":         {row1, row2, op(InvalidateKey, "", 5, 6), readA},
		"an old row, by tag":         {row1, row2, op(InvalidateTags, "", 5, 6, "t"), readA},
		"a row not yet made":         {readA, op(Change, "a", 30, 30)},
	}
	for _, size := range []int{1, windowWrites} {
		for name, ops := range good {
			if err := check(ops, time.Minute, size); err != nil {
				t.Errorf("%s, in windows of %d: %v", name, size, err)
			}
		}
		for name, ops := range bad {
			if err := check(ops, time.Minute, size); !isViolation(err) {
				t.Errorf("%s, in windows of %d: got %v, want a violation", name, size, err)
			}
		}
	}
}

// plainlyGood searches a one-key history as it stands, with failed writes open
// for ever.
func plainlyGood(ops []Op) bool {
	byValue := map[string]*group{}
	for _, o := range ops {
		if o.Kind != Read {
			byValue[o.Value] = &group{write: o, order: int(o.Call)}
		}
	}
	var all []porcupine.Operation
	for _, o := range ops {
		if o.Failed {
			o.Return = math.MaxInt64
		}
		all = append(all, porcupine.Operation{Input: step{&o, byValue[o.Value]}, Call: int64(o.Call), Return: int64(o.Return)})
	}
	return porcupine.CheckOperations(model(), all)
}

func TestShortcutsChangeNoVerdict(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	verdicts := map[bool]int{}
	for range 3000 {
		var ops []Op
		var values []string
		for i := range time.Duration(12) {
			kinds := []Kind{Put, Put, Put, Change, Change, InvalidateKey, InvalidateTags, Read, Read, Read, Read}
			o := op(kinds[random.IntN(len(kinds))], fmt.Sprint(int(i)), 2*i, 2*i+time.Duration(random.IntN(9)), fmt.Sprint(random.IntN(2)))
			switch {
			case o.Kind == Read && len(values) == 0:
				continue
			case o.Kind == Read:
				o.Value = values[max(0, len(values)-1-random.IntN(3))]
			case o.Kind == Change:
				o.Return, o.Tags = o.Call, []string{"0"}
			default:
				o.Failed = random.IntN(4) == 0
			}
			if o.Kind == Put || o.Kind == Change {
				values = append(values, o.Value)
			}
			ops = append(ops, o)
		}
		want := plainlyGood(ops)
		verdicts[want]++
		if err := check(ops, time.Minute, 1+random.IntN(3)); (err == nil) != want {
			t.Fatalf("got %v, but a plain search says good=%t of %#v", err, want, ops)
		}
	}
	if verdicts[true] < 100 || verdicts[false] < 100 {
		t.Fatalf("the histories are too one-sided to compare: %v", verdicts)
	}
}

func TestLongHistoryWithManyFailedWritesIsDecided(t *testing.T) {
	var ops []Op
	for i := range time.Duration(20_000) {
		at, value := 10*i, fmt.Sprint(int(i))
		put := op(Put, value, at, at+2)
		if i%2 == 1 {
			put = failed(op(Put, value, 0, 1))
		}
		ops = append(ops, put, op(Read, value, at+3, at+25), op(Read, value, at+4, at+5),
			failed(op(Put, "lost"+value, at, at+1)), failed(op(InvalidateAll, "", at, at+1)))
	}
	if err := Check(ops, 5*time.Minute); err != nil {
		t.Fatal(err)
	}
	if err := Check(append(ops, op(Read, "10000", 190_000, 190_001)), 5*time.Minute); !isViolation(err) {
		t.Fatalf("got %v, want a violation", err)
	}
}

func TestTimeoutIsNotAPass(t *testing.T) {
	// To refute the read, a search must try every subset of the puts.
	hard := []Op{op(Read, "never", 200, 201)}
	for i := range 60 {
		hard = append(hard, op(Put, fmt.Sprint(i), 0, 100))
	}
	for _, timeout := range []time.Duration{0, 20 * time.Millisecond} {
		if err := Check(hard, timeout); !errors.Is(err, ErrTimeout) {
			t.Errorf("in %v: got %v, want ErrTimeout", timeout, err)
		}
	}
}

func TestMalformedHistoryIsRefused(t *testing.T) {
	for want, ops := range map[string][]Op{
		"twice":                {op(Put, "a", 1, 2), op(Put, "a", 3, 4)},
		"before it was called": {op(Put, "a", 2, 1)},
		"unknown kind":         {{}},
	} {
		if err := Check(ops, time.Minute); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestRecordedStaleReadIsNamedAndDrawn(t *testing.T) {
	r := NewRecorder()
	var values [][]byte
	for _, err := range []error{nil, nil, errors.New("lost")} {
		_ = r.Put(0, "k", nil, func(v []byte) error {
			values = append(values, v)
			return err
		})
		time.Sleep(time.Millisecond) // equal times count as overlapping
	}
	read := func(value []byte, found bool) {
		_ = r.Read(1, "k", func() ([]byte, bool, error) { return value, found, nil })
	}
	read(nil, false)
	read(values[1], true)
	if err := Check(r.Ops(), time.Minute); err != nil {
		t.Fatal(err)
	}
	read(values[0], true)
	var v *Violation
	if err := Check(r.Ops(), time.Minute); !errors.As(err, &v) || !strings.Contains(err.Error(), `read "k" = "put1"`) {
		t.Fatalf("got %v, want a violation that names the stale read", err)
	}
	path := filepath.Join(t.TempDir(), "picture.html")
	if err := v.WriteHTML(path); err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(path)
	if err != nil || slices.ContainsFunc(values[:2], func(v []byte) bool { return !strings.Contains(string(page), string(v)) }) {
		t.Fatalf("the picture lacks the puts (error: %v)", err)
	}
}
