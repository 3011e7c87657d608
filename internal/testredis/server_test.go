package testredis_test

import (
	"strings"
	"testing"

	"github.com/freshline-cache/freshline/internal/testredis"
)

func expect(t *testing.T, s *testredis.Server, want string, args ...string) {
	t.Helper()
	if got, err := s.Do(args...); err != nil || got != want {
		t.Fatalf("%v = %q, %v; want %q", args, got, err, want)
	}
}

func TestRestartBringsBackOnlyWhatWasSaved(t *testing.T) {
	s := testredis.Start(t, "--requirepass", "secret")
	expect(t, s, "1", "INCR", "saved")
	expect(t, s, "OK", "SAVE")
	expect(t, s, "OK", "SET", "unsaved", "2")
	s.Kill()
	if _, err := s.Do("PING"); err == nil {
		t.Fatal("a killed server answered")
	}
	if err := s.Restart(); err != nil {
		t.Fatal(err)
	}
	expect(t, s, "\n1", "MGET", "unsaved", "saved")
	expect(t, s, "", "GET", "unsaved")
}

func TestFailuresNameTheirCause(t *testing.T) {
	s := testredis.Start(t)
	if _, err := s.Do("NONSENSE"); err == nil || !strings.Contains(err.Error(), "unknown command") {
		t.Errorf("an unknown command gave %v", err)
	}
	if _, err := testredis.Launch(t.TempDir(), "--nonsense", "1"); err == nil || !strings.Contains(err.Error(), "nonsense") {
		t.Errorf("an unknown option gave %v", err)
	}
}
