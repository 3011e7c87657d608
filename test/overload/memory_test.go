package overload

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/wire"
)

var maxMemory = flag.Int64("max-memory", 128, "the node's memory in MiB; ten times that is written")

// slack is what a node of 512 MiB has below 600 MiB.
const slack = 88 << 20

// serve starts the real binary, with its embedded etcd.
func serve(t *testing.T) (pid int, addr string) {
	dir := t.TempDir()
	binary := filepath.Join(dir, "freshline")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, "../../cmd/freshline").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	cmd := exec.CommandContext(t.Context(), binary, "serve", "--listen", "127.0.0.1:0", "--etcd-listen", "127.0.0.1:0", "--http", "off",
		"--data-dir", filepath.Join(dir, "data"), "--log-format", "json", "--lease", "1m", "--max-memory", fmt.Sprint(*maxMemory, "MiB"))
	cmd.Env = []string{}
	log := bufio.NewReader(must(cmd.StderrPipe()))
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	var record struct{ Msg, Listen string }
	for seen := ""; record.Msg != "started"; {
		line, err := log.ReadString('\n')
		if seen += line; err != nil {
			t.Fatalf("the node did not start: %s", seen)
		}
		_ = json.Unmarshal([]byte(line), &record)
	}
	go func() { _, _ = io.Copy(io.Discard, log) }()
	return cmd.Process.Pid, record.Listen
}

func peakResident(pid int) (bytes int64) {
	_, rest, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)))), "VmHWM:")
	must(fmt.Sscan(rest, &bytes))
	return bytes << 10
}

func TestResidentMemoryStaysNearMaxMemoryAndTheNodeAnswers(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("SKIPPED: peak resident memory is read from Linux's /proc")
	}
	pid, addr := serve(t)
	limit, ctx := *maxMemory<<20, t.Context()
	var puts []func(context.Context, string, []byte) error
	for range 8 {
		conn, client := must(wire.Dial(addr)), must(freshline.New(addr, freshline.Options{Logger: testcluster.Logger()}))
		t.Cleanup(func() { _, _ = conn.Close(), client.Close() })
		puts = append(puts, func(ctx context.Context, key string, value []byte) error {
			return client.Cache("").Put(ctx, key, value)
		}, func(ctx context.Context, key string, value []byte) error {
			_, err := pb.NewKeyValueServiceClient(conn).Put(ctx, &pb.PutRequest{Key: key, Value: value})
			return err
		})
	}

	var (
		written, stored, refused atomic.Int64
		writers                  sync.WaitGroup
	)
	writing := func() bool { return written.Load() < 10*limit && !t.Failed() }
	values := make([]byte, 2<<20)
	must(rand.NewChaCha8([32]byte{}).Read(values))
	for i := range 256 {
		writers.Go(func() {
			for n := 0; writing(); n++ {
				size := int(math.Exp2(21 * rand.Float64())) // every power of two is as likely
				ctx, cancel := context.WithTimeout(ctx, testcluster.Patience)
				err := puts[i%len(puts)](ctx, fmt.Sprint(i, "/", n), values[:size])
				cancel()
				switch {
				case err == nil:
					written.Add(int64(size))
					stored.Add(1)
				case fault.Is(err, fault.Overloaded):
					refused.Add(1)
					time.Sleep(20 * time.Millisecond)
				default:
					t.Errorf("a put of %d bytes: %v", size, err)
				}
			}
		})
	}

	conn := must(wire.Dial(addr))
	defer func() { _ = conn.Close() }()
	var probes, unread int
	var slowest time.Duration
	for ; writing(); time.Sleep(20 * time.Millisecond) {
		began := time.Now()
		ctx, cancel := context.WithTimeout(ctx, testcluster.Patience)
		health, err := healthpb.NewHealthClient(conn).Check(ctx, &healthpb.HealthCheckRequest{})
		if health.GetStatus() != healthpb.HealthCheckResponse_SERVING {
			t.Errorf("the health is %v, %v", health, err)
		}
		if _, err := pb.NewCacheServiceClient(conn).Get(ctx, &pb.GetRequest{Key: "0/0"}); overloaded(err) {
			unread++
		} else if err != nil {
			t.Errorf("a get: %v", err)
		}
		cancel()
		probes, slowest = probes+1, max(slowest, time.Since(began))
	}
	writers.Wait()
	testcluster.Eventually(t, "a value to be stored and read back", func() bool {
		err := puts[0](ctx, "last", values)
		got, _ := pb.NewCacheServiceClient(conn).Get(ctx, &pb.GetRequest{Key: "last"})
		return err == nil && len(got.GetValue()) == len(values)
	})

	peak := peakResident(pid)
	t.Logf("peak %d MiB resident; %d MiB in %d puts, %d refused; %d probes, %d refused, the slowest in %v",
		peak>>20, written.Load()>>20, stored.Load(), refused.Load(), probes, unread, slowest)
	if peak >= limit+slack {
		t.Errorf("the peak is not under %d MiB", (limit+slack)>>20)
	}
}
