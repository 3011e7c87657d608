package io.freshline;

import java.util.concurrent.TimeUnit;

/** Keeps one cache's fetches from each waiting for a cluster that is not answering. */
final class Breaker {
  private static final long PROBE_EVERY_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private final Background background;
  private volatile FreshlineException cause;

  // Guarded by this.
  private Runnable probe;
  private long probeAt;
  private boolean probing;

  Breaker(Background background) {
    this.background = background;
  }

  /** Opens the breaker until the probe, which is run in the background, stops failing. */
  synchronized void open(FreshlineException failure, Runnable newProbe) {
    cause = failure;
    probe = newProbe;
    probeAt = System.nanoTime() + PROBE_EVERY_NANOS;
  }

  /** Returns why a fetch should not ask the cache, or null. */
  FreshlineException refusal() {
    FreshlineException refusal = cause;
    if (refusal != null) {
      probeIfDue();
    }
    return refusal;
  }

  private synchronized void probeIfDue() {
    if (!probing && System.nanoTime() - probeAt >= 0) {
      Runnable due = probe;
      probing = background.offer(() -> run(due));
    }
  }

  private void run(Runnable due) {
    FreshlineException failure = null;
    try {
      due.run();
    } catch (FreshlineException e) {
      failure = e.outOfReach() ? e : null;
    }
    synchronized (this) {
      probing = false;
      open(failure, due);
    }
  }
}
