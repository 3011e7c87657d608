//go:build unix

package docs_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testsource"
	"github.com/freshline-cache/freshline/service"
)

// A reader types lines into a shell, which keeps its variables and functions in a
// file from one to the next. Only the addresses are changed.
type reader struct {
	t         *testing.T
	state     string
	addresses *strings.Replacer
}

// newReader starts a cluster. SOURCE in its cache file is the address of a source.
func newReader(t *testing.T, nodes int, caches string) reader {
	t.Parallel()
	for _, tool := range []string{root + "/bin/grpcurl", "bash", "jq", "openssl"} {
		if _, err := exec.LookPath(tool); err != nil {
			if os.Getenv("CI") == "true" {
				t.Fatal(err)
			}
			fmt.Fprintf(os.Stderr, "SKIPPED %s: %v (make grpcurl builds bin/grpcurl)\n", t.Name(), err)
			t.Skip(err)
		}
	}
	source := testsource.Start(t)
	cluster := testcluster.Start(t, testcluster.Options{
		Nodes: nodes, Caches: strings.ReplaceAll(caches, "SOURCE", source),
		Configure: func(c *service.Config) { c.WriteLease = time.Minute },
	})
	return reader{t, filepath.Join(t.TempDir(), "state"), strings.NewReplacer("127.0.0.1:7420", cluster.Nodes[0].Addr(), "127.0.0.1:9000", source)}
}

// run returns a line's output. One that runs until Ctrl-C is stopped after its first message.
func (r reader) run(line string) string {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), testcluster.Patience)
	defer cancel()
	script := "set -aeo pipefail; touch \"$0\"; source \"$0\"\n" + r.addresses.Replace(line) + "\n{ export -p; declare -f; } >\"$0\""
	cmd := exec.CommandContext(ctx, "bash", "-c", script, r.state)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Env, cmd.Stderr = root, []string{"PATH=" + os.Getenv("PATH")}, &stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		r.t.Fatal(err)
	}
	var output json.RawMessage
	if strings.HasSuffix(line, "# until Ctrl-C") {
		err = json.NewDecoder(stdout).Decode(&output)
		cancel()
		_ = cmd.Wait() // it was killed
	} else {
		output, err = io.ReadAll(stdout)
		err = errors.Join(err, cmd.Wait())
	}
	if err != nil {
		r.t.Fatalf("%s\n%v\n%s%s", line, err, output, &stderr)
	}
	return string(output)
}

func (r reader) check(examples []example) {
	r.t.Helper()
	for _, e := range examples {
		if got := r.run(e.command); e.shown != "" && !shows(e.shown, got) {
			r.t.Errorf("%s\nprints %swant %s", e.command, got, e.shown)
		}
	}
}

// checkLines is check for a page that shows no output.
func (r reader) checkLines(path string, outputs ...string) {
	r.t.Helper()
	lines := grpcurlLines(read(r.t, path))
	if len(lines) != len(outputs) {
		r.t.Fatalf("%s has %d lines with grpcurl, and this test knows %d: %q", path, len(lines), len(outputs), lines)
	}
	for i, line := range lines {
		r.check([]example{{line, outputs[i]}})
	}
}

func TestAPIExamplesPrintWhatIsShown(t *testing.T) {
	newReader(t, 3, "").check(consoleExamples(read(t, "docs/api.md")))
}

func TestReadmeExamplesWork(t *testing.T) {
	newReader(t, 1, "").checkLines("README.md", `{"stored": true}`, `{"found": true, "value": "aGVsbG8="}`)
}

func TestDatabaseExamplesWork(t *testing.T) {
	caches := strings.ReplaceAll(blocks(read(t, "docs/database.md"), "yaml")[0], "127.0.0.1:9000", "SOURCE")
	newReader(t, 1, caches).checkLines("docs/database.md",
		"", `{"stored": true}`, `{"value": "QWRh"}`, `{}`, "", `{"lease": "..."}`, `{"stored": [true]}`)
}
