package loading

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

const (
	childAddress = "FRESHLINE_TEST_CHILD_ADDRESS"
	childCache   = "FRESHLINE_TEST_CHILD_CACHE"
	processes    = 4
)

// runChild is one process's share of the crowd. It prints "load" for each load,
// which lasts until its input ends, and the value that each caller gets.
func runChild(address, cache string) error {
	client, err := freshline.New(address, freshline.Options{FetchTimeout: patience})
	if err != nil {
		return err
	}
	errs := make([]error, crowd/processes)
	testcluster.Parallel(len(errs), func(i int) {
		var value []byte
		value, errs[i] = client.Cache(cache).Fetch(context.Background(), "k", func(context.Context, string) ([]byte, error) {
			fmt.Println("load")
			_, err := io.Copy(io.Discard, os.Stdin)
			return []byte("v1"), err
		}, freshline.WithWait(forever))
		fmt.Println(string(value))
	})
	return errors.Join(append(errs, client.Close())...)
}

type child struct {
	*exec.Cmd
	input io.Closer
	lines *bufio.Scanner
}

func (s *scene) startChild() child {
	binary, err := os.Executable()
	s.must(nil, err)
	cmd := exec.CommandContext(s.Context(), binary)
	cmd.Env, cmd.Stderr = append(os.Environ(), childAddress+"="+s.cluster.Addrs(), childCache+"="+s.cache), os.Stderr
	input, err := cmd.StdinPipe()
	s.must(nil, err)
	output, err := cmd.StdoutPipe()
	s.must(nil, err)
	s.must(nil, cmd.Start())
	s.Cleanup(func() { _ = cmd.Wait() })
	return child{Cmd: cmd, input: input, lines: bufio.NewScanner(output)}
}

func processesShareOneLoad(s *scene) {
	var children []child
	for range processes {
		children = append(children, s.startChild())
	}
	s.awaitWaiters(crowd - 1)
	for _, c := range children {
		s.must(nil, c.input.Close())
	}
	printed := map[string]int{}
	for _, c := range children {
		for c.lines.Scan() {
			printed[c.lines.Text()]++
		}
		s.must(nil, c.Wait())
	}
	if printed["load"] != 1 || printed["v1"] != crowd {
		s.Fatalf("the processes printed %v, want 1 load and %d values", printed, crowd)
	}
}

func killedProcessIsTakenOver(s *scene) {
	s.useCache(shortTimeout)
	began, c := time.Now(), s.startChild()
	if !c.lines.Scan() || c.lines.Text() != "load" {
		s.Fatalf("the process printed %q, want it to load", c.lines.Text())
	}
	s.must(nil, c.Process.Kill())
	takesOver(s.caller(), began)
}
