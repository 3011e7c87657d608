// Command with-cluster runs a command beside real nodes on loopback, for the
// tests of the SDKs. It exits as the command does.
//
//	with-cluster [--postgres] COMMAND [ARGUMENT...]
//
// The nodes are the freshline program in this one's directory. The command gets:
//
//	FRESHLINE_TEST_ADDRS        three nodes of one cluster, with commas between
//	FRESHLINE_TEST_PIDS         their pids; the first runs etcd, the others may be killed
//	FRESHLINE_TEST_SECURE_ADDR  a separate node, with TLS for "localhost" and tokens
//	FRESHLINE_TEST_CA           the path of the PEM file that verifies it
//	FRESHLINE_TEST_TOKEN        a token with every right on it
//	FRESHLINE_TEST_POSTGRES     with --postgres, the URL of an empty database
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/freshline-cache/freshline/internal/testpg"
)

func main() {
	// Children are told of the death of the thread that started them.
	runtime.LockOSThread()
	postgres := flag.Bool("postgres", false, "also start PostgreSQL")
	flag.Parse()
	if flag.NArg() == 0 {
		fmt.Fprintln(os.Stderr, "usage: with-cluster [--postgres] COMMAND [ARGUMENT...]")
		os.Exit(2)
	}
	err := run(*postgres, flag.Args())
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() > 0 {
		os.Exit(exit.ExitCode())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "with-cluster:", err)
		os.Exit(1)
	}
}

func run(postgres bool, command []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	c, err := newCluster()
	if err != nil {
		return err
	}
	defer c.close()
	env, err := c.start(ctx)
	if err != nil {
		c.printLogs()
		return err
	}
	if postgres {
		db, err := testpg.Launch()
		if err != nil {
			return err
		}
		defer db.Close()
		env = append(env, "FRESHLINE_TEST_POSTGRES="+db.URL())
	}

	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.SysProcAttr = tied()
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = 10 * time.Second
	if err = cmd.Run(); err != nil && ctx.Err() == nil {
		c.printLogs()
	}
	return err
}
