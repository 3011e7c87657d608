package io.freshline.hibernate;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** Logs at most one warning in ten seconds, for faults that would otherwise be logged on every read. */
final class Warnings {
  private static final Logger LOG = System.getLogger(Warnings.class.getPackageName());
  private static final long INTERVAL = Duration.ofSeconds(10).toNanos();

  private final AtomicLong last = new AtomicLong(System.nanoTime() - INTERVAL);

  void warn(String message, Exception cause) {
    long now = System.nanoTime();
    long previous = last.get();
    boolean due = now - previous >= INTERVAL && last.compareAndSet(previous, now);
    LOG.log(due ? Level.WARNING : Level.DEBUG, () -> cause == null ? message : message + ": " + cause);
  }
}
