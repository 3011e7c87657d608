package history

import (
	"testing"
	"time"
)

func TestCounterCheckAllowsLossButNoRepeatOrRollback(t *testing.T) {
	// Steps run one after another. Each answer lists the steps that were applied,
	// starting with the one that created the entry; nil is a failure.
	for name, c := range map[string]struct {
		answers [][]int
		good    bool
	}{
		"counts on":                   {[][]int{{0}, {0, 1}, {0, 1, 2}}, true},
		"lost":                        {[][]int{{0}, {1}, {1, 2}}, true},
		"failed step applied late":    {[][]int{{0}, nil, {0, 2}, {0, 2, 1, 3}}, true},
		"applied twice":               {[][]int{{0}, {0, 1, 1}}, false},
		"failed step applied twice":   {[][]int{{0}, nil, {0, 1, 1, 2}}, false},
		"applied in two lives":        {[][]int{{0}, nil, {0, 1, 2}, {3, 1}}, false},
		"rolled back":                 {[][]int{{0}, {0, 1}, {0, 2}}, false},
		"an earlier life comes back":  {[][]int{{0}, {1}, {0, 2}}, false},
		"not applied":                 {[][]int{{0}, {0}}, false},
		"applied before it is called": {[][]int{{0, 1}, nil}, false},
	} {
		var steps []Increment
		for i, applied := range c.answers {
			step := Increment{Step: i, Call: time.Duration(2 * i), Return: time.Duration(2*i + 1), Failed: applied == nil}
			for j, each := range applied {
				if j == 0 {
					step.Value = Increment{Step: each}.Initial()
				}
				step.Value += Increment{Step: each}.Delta()
			}
			steps = append(steps, step)
		}
		if err := CheckCounter(steps); (err == nil) != c.good {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
