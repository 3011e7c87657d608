// Package sdks_test checks that the SDKs agree: the Go SDK runs the scenarios that
// the others run, and each reads what the others write.
package sdks_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/genproto/googleapis/rpc/code"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

const clients = "../../clients/"

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A step and its result are described in scenarios.json.
type step struct {
	Do, Cache, Key, Prefix, Tag, If string
	Value, Load                     *latin1
	Keys, Tags, Deletes             []string
	Entries, Puts                   map[string]latin1
	TTL, Version                    *int64
	Delta, Initial                  int64 `json:",string"`
	Count                           int
	PageSize                        int  `json:"page_size"`
	KeepTTL                         bool `json:"keep_ttl"`
	All, Fail, Eventually           bool
	Inside                          []step
	Want                            result
}

type result map[string]any

// latin1 is a value, written one character a byte.
type latin1 string

func (l latin1) bytes() []byte {
	value := []byte{}
	for _, r := range l {
		value = append(value, byte(r))
	}
	return value
}

// shown returns a value as the scenarios write it.
func shown(value []byte, found bool) any {
	if !found {
		return nil
	}
	var text strings.Builder
	for _, b := range value {
		text.WriteRune(rune(b))
	}
	return text.String()
}

func TestGoSDKPassesTheScenarios(t *testing.T) {
	file, err := os.Open(clients + "scenarios.json")
	check(t, err)
	defer file.Close()
	var suite struct {
		Version   int
		Format    any
		Scenarios []struct {
			Name, Access string
			Steps        []step
		}
	}
	decoder := json.NewDecoder(file)
	decoder.DisallowUnknownFields()
	check(t, decoder.Decode(&suite))
	if suite.Version != 1 || len(suite.Scenarios) == 0 {
		t.Fatalf("the file has version %d and %d scenarios", suite.Version, len(suite.Scenarios))
	}

	cluster := testcluster.Start(t, testcluster.Options{Nodes: 3})
	for way, options := range map[string]freshline.Options{"direct": {}, "near": {NearCacheBytes: 1 << 20}, "proxied": {Proxied: true}} {
		for i, scenario := range suite.Scenarios {
			t.Run(way+"/"+scenario.Name, func(t *testing.T) {
				cache := fmt.Sprint(way, i)
				cluster.Apply(fmt.Sprintf("caches: [{name: %s, access: %q, levels: [{kind: partitioned}]}]", cache, scenario.Access))
				client := cluster.Client(options)
				defer client.Close()
				(&runner{t: t, client: client, cache: cache}).run(scenario.Steps)
			})
		}
	}
}

type runner struct {
	t      *testing.T
	client *freshline.Client
	cache  string
	// revision is the one that the latest get found.
	revision uint64
}

func (r *runner) run(steps []step) {
	for i, s := range steps {
		if s.Eventually {
			testcluster.Eventually(r.t, fmt.Sprintf("step %d to give %v", i+1, s.Want), func() bool { return r.outcome(s).meets(s.Want) })
		} else if got := r.outcome(s); !got.meets(s.Want) {
			r.t.Errorf("step %d (%s %q) gives %v, want %v", i+1, s.Do, s.Key, got, s.Want)
		}
	}
}

func (r *runner) outcome(s step) result {
	got := result{"called": false}
	err := r.call(r.t.Context(), s, got)
	if failure, ok := errors.AsType[*freshline.Error](err); ok {
		got["error"] = code.Code(failure.Code).String() + "/" + failure.Reason
	} else if err != nil {
		got["error"] = err.Error()
	}
	return got
}

// meets compares as JSON, in which all numbers have one type.
func (got result) meets(want result) bool {
	var plain result
	if data, err := json.Marshal(got); err != nil || json.Unmarshal(data, &plain) != nil {
		return false
	}
	for field, value := range want {
		if have, ok := plain[field]; !ok || !reflect.DeepEqual(have, value) {
			return false
		}
	}
	return plain["error"] == want["error"]
}

func TestWrongResultsAreNoticed(t *testing.T) {
	for _, c := range [][2]result{
		{{"value": ""}, {"value": nil}},
		{{}, {"value": nil}},
		{{"error": "callback"}, {}},
		{{"entries": result{"a": "1"}}, {"entries": map[string]any{}}},
	} {
		if c[0].meets(c[1]) {
			t.Errorf("%v passes for %v", c[0], c[1])
		}
	}
}
