package cli

import (
	"bytes"
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/freshline-cache/freshline/service"
)

func TestSignalDuringStartUpStopsGracefullyAndASecondAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signals, done := make(chan os.Signal), make(chan error, 1)
		started, handedOver := make(chan struct{}), make(chan struct{})
		defer close(handedOver)
		stopping := false
		go func() {
			done <- untilSignalled(t.Context(), signals, slog.New(slog.DiscardHandler), func() (stopFunc, error) {
				<-started
				return func(context.Context) error {
					stopping = true
					<-handedOver
					return nil
				}, nil
			})
		}()
		signals <- os.Interrupt
		close(started)
		synctest.Wait()
		if !stopping || len(done) > 0 {
			t.Fatalf("after one signal: stopping %v, returned %v", stopping, len(done) > 0)
		}
		signals <- os.Interrupt
		if err := <-done; err == nil {
			t.Error("an abandoned hand-over counts as success")
		}
	})
}

func TestTakenHTTPPortIsFatalOnlyIfAskedFor(t *testing.T) {
	var log bytes.Buffer
	cfg := service.Config{
		Listen: "127.0.0.1:0", EtcdListen: "127.0.0.1:0", HTTP: silentAddr(t), DataDir: t.TempDir(), Partitions: 8,
		Logger: slog.New(slog.NewTextHandler(&log, nil)),
	}
	if _, err := startNode(cfg, false); err == nil || !strings.Contains(err.Error(), "--http") {
		t.Fatalf("got %v, want an error about --http", err)
	}
	node, err := startNode(cfg, true)
	if err != nil {
		t.Fatal(err)
	}
	node.Close()
	if node.HTTPAddr() != "" || !strings.Contains(log.String(), "serves no HTTP") {
		t.Errorf("HTTP at %q, with the log:\n%s", node.HTTPAddr(), &log)
	}
}

func TestRedisPasswordHasOneOrigin(t *testing.T) {
	file := filepath.Join(t.TempDir(), "password")
	if err := os.WriteFile(file, []byte(" from file\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ variable, file, want string }{
		{"from env", "", "from env"}, {"", file, " from file"}, {"from env", file, ""},
	} {
		o := serveOptions{redisPasswordFile: c.file, logLevel: "info"}
		cfg, err := o.resolve(Process{Getenv: func(name string) string { return map[string]string{passwordVariable: c.variable}[name] }})
		if cfg.RedisPassword != c.want || (err != nil) != (c.want == "") {
			t.Errorf("%+v: got %q, %v", c, cfg.RedisPassword, err)
		}
	}
}
