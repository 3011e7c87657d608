package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

const fenceVariable = "FRESHLINE_FENCE"

// A commandExit is the exit code of a command that ran under a lock, and failed.
type commandExit int

func (e commandExit) Error() string { return fmt.Sprintf("the command exited with %d", int(e)) }

func newLock() *cobra.Command {
	var wait, ttl time.Duration
	cmd := &cobra.Command{
		Use:   "lock KEY... -- COMMAND [ARGUMENT...]",
		Short: "Run a command under a lock",
		Long: `Lock keys, run a command, and release them. The lock is renewed meanwhile, and its
fencing number is in ` + fenceVariable + `. If it is lost, the command is stopped.

The exit code is the command's; or 1 if the lock was not won, and 4 if it was lost.`,
		Example: "  freshline lock nightly-report --wait 1m -- ./report.sh",
	}
	all := cmd.Flags().Bool("all", false, "lock the whole cache instead of keys")
	cmd.Flags().Var(duration(&wait, 0), "wait", "how long to wait for the lock (default: not at all)")
	cmd.Flags().Var(duration(&ttl, 10*time.Second), "lock-ttl", "how long the lock outlives this process if it crashes or is cut off")
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) error {
		dash := cmd.ArgsLenAtDash()
		if dash < 0 || dash == len(args) || (dash > 0) == *all {
			return badInput("give keys or --all, then -- and the command")
		}
		keys, command := args[:dash], args[dash:]
		if _, err := exec.LookPath(command[0]); err != nil {
			return badInput("%v", err)
		}
		sdk, err := freshline.New(c.addr, freshline.Options{DialOptions: c.secured, Proxied: true, Timeout: c.timeout})
		if err != nil {
			return c.explain(err)
		}
		defer sdk.Close()

		// Until the command starts, a signal withdraws the request, which would otherwise
		// keep its place in the queue. From then on it is passed to the command.
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		signalled, stop := signal.NotifyContext(context.Background(), stopSignals()...)
		defer stop()
		acquired := context.AfterFunc(signalled, cancel)
		var outcome error
		run := func(ctx context.Context, tx *freshline.Tx) error {
			signals := make(chan os.Signal, 1)
			signal.Notify(signals, stopSignals()...)
			defer signal.Stop(signals)
			if !acquired() {
				return context.Canceled
			}
			child := exec.Command(command[0], command[1:]...)
			child.Stdin, child.Stdout, child.Stderr = c.stdin, c.stdout, c.stderr
			child.Env = append(os.Environ(), fmt.Sprint(fenceVariable, "=", tx.Fence()))
			// The context ends with a fifth of the TTL left, so the kill precedes the expiry.
			outcome = supervise(ctx, child, signals, ttl/10)
			return nil // the empty commit confirms that the lock was held all along
		}
		options := []freshline.TxOption{freshline.WithLockWait(wait), freshline.WithLockTTL(ttl)}
		if *all {
			err = sdk.Cache(c.cache).TransactionAll(ctx, run, options...)
		} else {
			err = sdk.Cache(c.cache).Transaction(ctx, keys, run, options...)
		}
		if errors.Is(err, context.Canceled) {
			return errors.New("interrupted while waiting for the lock")
		}
		return cmp.Or(c.explain(err), outcome)
	})
}

// supervise runs a command to its end, and passes signals on to it. When the context
// ends it is asked to stop, and is killed after grace.
func supervise(ctx context.Context, child *exec.Cmd, signals <-chan os.Signal, grace time.Duration) error {
	send := signaller(child)
	if err := child.Start(); err != nil {
		return badInput("%v", err)
	}
	exited := make(chan error, 1)
	go func() { exited <- child.Wait() }()
	var kill <-chan time.Time
	for lost := ctx.Done(); ; {
		select {
		case s := <-signals:
			send(s)
		case <-lost:
			lost, kill = nil, time.After(grace)
			send(syscall.SIGTERM)
		case <-kill:
			send(os.Kill)
		case err := <-exited:
			if ctx.Err() != nil {
				send(os.Kill) // whatever it has left behind
			}
			exit, ok := errors.AsType[*exec.ExitError](err)
			if !ok {
				return err
			}
			if status, ok := exit.Sys().(syscall.WaitStatus); ok && status.Signaled() {
				return commandExit(128 + int(status.Signal()))
			}
			return commandExit(exit.ExitCode())
		}
	}
}

func stopSignals() []os.Signal {
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT}
}
