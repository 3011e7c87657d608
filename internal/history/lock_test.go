package history

import "testing"

func TestLockCheckWantsOneHolderAndRisingFences(t *testing.T) {
	first := Hold{Keys: []string{"a", "b"}, Fence: 5, From: 10, Until: 20}
	for name, c := range map[string]struct {
		second Hold
		good   bool
	}{
		"afterwards":      {Hold{Keys: []string{"b"}, Fence: 6, From: 21, Until: 30}, true},
		"another key":     {Hold{Keys: []string{"c"}, Fence: 4, From: 15, Until: 30}, true},
		"overlapping":     {Hold{Keys: []string{"b"}, Fence: 6, From: 19, Until: 30}, false},
		"the whole cache": {Hold{Fence: 6, From: 12, Until: 13}, false},
		"the same fence":  {Hold{Keys: []string{"a"}, Fence: 5, From: 21, Until: 30}, false},
	} {
		if err := CheckLocks([]Hold{c.second, first}); (err == nil) != c.good {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
