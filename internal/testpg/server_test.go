package testpg_test

import (
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/freshline-cache/freshline/internal/testpg"
)

func TestServerAnswersUntilItIsClosed(t *testing.T) {
	s := testpg.Start(t)
	conn, err := pgx.Connect(t.Context(), s.URL())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close(t.Context()) }()
	var fsync string
	if err := conn.QueryRow(t.Context(), "SHOW fsync").Scan(&fsync); err != nil || fsync != "off" {
		t.Fatalf("fsync = %q, %v; want off", fsync, err)
	}
	s.Close()
	if conn.Ping(t.Context()) == nil {
		t.Fatal("a closed server answered")
	}
}
