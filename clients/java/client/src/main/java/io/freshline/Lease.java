package io.freshline;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.function.Function;

/** The time for which a write or a lock is certainly held. It renews itself until its work ends. */
final class Lease {
  /** This many renewals are sent in each term. The last such share is left for rolling back. */
  private static final int SHARES = 5;

  private final Background background;
  private final Reason lostReason;
  private final Function<Duration, Duration> renewal;
  private final CompletableFuture<FreshlineException> lost = new CompletableFuture<>();

  // Guarded by this.
  private Duration term;
  private long safeUntil;
  private boolean stopped;
  private Future<?> next;
  private Future<?> alarm;

  /** The renewal is given its timeout, and returns the new term. */
  Lease(Background background, Reason lostReason, Function<Duration, Duration> renewal) {
    this.background = background;
    this.lostReason = lostReason;
    this.renewal = renewal;
  }

  /**
   * Call it just before the database commits, and roll back if it throws. Once it has thrown it always does.
   *
   * @throws FreshlineException with WRITE_LAPSED or LOCK_LOST, if the lease is over, lost or about to be
   */
  void check() {
    boolean overdue;
    synchronized (this) {
      if (stopped && !lost.isDone()) {
        throw FreshlineException.precondition(lostReason, "the write or transaction is over");
      }
      overdue = System.nanoTime() - safeUntil >= 0;
    }
    if (overdue) {
      lapse();
    }
    if (lost.isDone()) {
      throw FreshlineException.precondition(lostReason, lost.join().getMessage());
    }
  }

  /** Completes when {@link #check} begins to fail for want of renewal: a cue to cancel a running statement. */
  CompletionStage<FreshlineException> lost() {
    return lost.minimalCompletionStage();
  }

  /** Records a term that was asked for at sent, a {@link System#nanoTime}. */
  synchronized void granted(long sent, Duration granted) {
    if (stopped) {
      return;
    }
    long share = granted.toNanos() / SHARES;
    term = granted;
    safeUntil = sent + granted.toNanos() - share;
    if (alarm != null) {
      alarm.cancel(false);
    }
    alarm = background.after(safeUntil - System.nanoTime(), this::lapse);
    next = background.after(sent + share - System.nanoTime(), this::renew);
  }

  private void lapse() {
    synchronized (this) {
      if (stopped) {
        return;
      }
    }
    lost.complete(FreshlineException.precondition(lostReason, "the lease could not be renewed in time; roll back"));
  }

  // Renewal goes on after the alarm: the work may not have stopped yet.
  private void renew() {
    Duration last;
    synchronized (this) {
      if (stopped) {
        return;
      }
      last = term;
    }
    long sent = System.nanoTime();
    try {
      granted(sent, renewal.apply(last.dividedBy(2)));
    } catch (FreshlineException e) {
      synchronized (this) {
        if (stopped) {
          return;
        }
        if (e.reason() != lostReason) {
          next = background.after(last.toNanos() / SHARES / 10, this::renew);
          return;
        }
      }
      lost.complete(e);
    }
  }

  synchronized void stop() {
    stopped = true;
    next.cancel(false);
    alarm.cancel(false);
  }
}
