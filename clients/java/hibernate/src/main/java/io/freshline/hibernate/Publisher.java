package io.freshline.hibernate;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;

/** Takes loads to the cluster in the background, and drops them when it is behind. */
final class Publisher implements AutoCloseable {
  private static final int THREADS = 4;
  private static final int MAX_QUEUED_BYTES = 32 << 20;

  private final Cluster cluster;
  private final Semaphore room = new Semaphore(MAX_QUEUED_BYTES);
  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS, task -> {
    var thread = new Thread(task, "freshline-hibernate-fill");
    thread.setDaemon(true);
    return thread;
  });

  Publisher(Cluster cluster) {
    this.cluster = cluster;
  }

  boolean offer(Load load) {
    if (!room.tryAcquire(load.weight())) {
      return false;
    }
    try {
      threads.execute(() -> {
        try {
          cluster.fill(load);
        } finally {
          room.release(load.weight());
        }
      });
      return true;
    } catch (RejectedExecutionException closed) {
      return false;
    }
  }

  /** Says whether every load that was offered has been stored or dropped. */
  boolean isIdle() {
    return room.availablePermits() == MAX_QUEUED_BYTES;
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
