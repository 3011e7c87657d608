package io.freshline;

import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** A client's own threads. */
final class Background {
  private static final int THREADS = 8;
  private static final int QUEUE = 1024;

  private final ThreadPoolExecutor optional = new ThreadPoolExecutor(
      THREADS, THREADS, 1, TimeUnit.MINUTES, new ArrayBlockingQueue<>(QUEUE), Background::daemon);
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(1, Background::daemon, new ThreadPoolExecutor.DiscardPolicy());
  // A renewal must not queue behind another. Each open lease needs at most two threads.
  private final ExecutorService urgent = Executors.newCachedThreadPool(Background::daemon);

  Background() {
    optional.allowCoreThreadTimeOut(true);
    timer.setRemoveOnCancelPolicy(true);
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(task, "freshline");
    thread.setDaemon(true);
    return thread;
  }

  /** Starts work that can be done without, and reports whether there was room for it. */
  boolean offer(Runnable task) {
    try {
      optional.execute(task);
      return true;
    } catch (RejectedExecutionException e) {
      return false;
    }
  }

  Future<?> after(long nanos, Runnable task) {
    return timer.schedule(() -> urgent.execute(task), nanos, TimeUnit.NANOSECONDS);
  }

  void close(Duration grace) {
    optional.shutdown();
    try {
      optional.awaitTermination(grace.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    optional.shutdownNow();
    timer.shutdownNow();
    urgent.shutdown();
  }
}
