package io.freshline.hibernate;

import io.freshline.Write;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.resource.transaction.spi.TransactionCoordinator;

/**
 * What a session's current transaction has changed and loaded. Changes are guarded just before the commit, and loads
 * are published only after it. Like the session, it is used by one thread at a time.
 *
 * <p>The commit is followed as a {@link Synchronization}: a stateless session never calls
 * {@link #transactionCompleting}, and a stateful one calls {@link #transactionCompleted} only if no callback throws.
 */
final class UnitOfWork implements CacheTransactionSynchronization, Synchronization {
  private static final int MAX_LOAD_BYTES = 16 << 20;
  private static final int MAX_QUERIES = 64;

  private final SharedSessionContractImplementor session;
  private final Cluster cluster;
  private final Publisher publisher;

  /**
   * When the session opened or its last transaction ended. The start of a transaction would be too late: without
   * auto-commit, an earlier statement may have taken the snapshot.
   */
  private long began = System.nanoTime();
  private Changes strict = new Changes();
  private Changes nonstrict = new Changes();
  private final List<Load> loads = new ArrayList<>();
  private int loadBytes;
  private final List<Write> writes = new ArrayList<>();
  /** The tags of the latest queries, oldest first. Hibernate names a query's tables on a get and not on a put. */
  private final Map<String, List<String>> queryTags = new LinkedHashMap<>();
  private boolean enlisted;
  private boolean committing;
  private boolean wroteOutsideTransaction;

  UnitOfWork(SharedSessionContractImplementor session, Cluster cluster, Publisher publisher) {
    this.session = session;
    this.cluster = cluster;
    this.publisher = publisher;
  }

  /** Sessions that share a connection see each other's uncommitted rows, so they share their parent's unit. */
  static UnitOfWork of(SharedSessionContractImplementor session) {
    var owner = session.getJdbcCoordinator().getJdbcSessionOwner() instanceof SharedSessionContractImplementor parent
        ? parent : session;
    return (UnitOfWork) owner.getCacheTransactionSynchronization();
  }

  /** Returns the cached bytes, or null if there are none or this transaction has made them out of date. */
  byte[] read(String cache, String key, List<String> tags) {
    return changed(cache, key, tags) ? null : cluster.get(cache, key);
  }

  /** Offers a value to the cache, and says whether it was taken. It never waits. */
  boolean loaded(String cache, String key, List<String> tags, byte[] value, boolean evictsOther) {
    if (value == null || changed(cache, key, tags)) {
      return false;
    }
    var load = new Load(cache, key, tags, value, began, evictsOther);
    if (!enlist()) {
      return !wroteOutsideTransaction && publisher.offer(load);
    }
    if (load.weight() > MAX_LOAD_BYTES - loadBytes) {
      return false;
    }
    loadBytes += load.weight();
    return loads.add(load);
  }

  /** Notes a statement that writes, whether or not it changes anything that is cached. */
  void writing() {
    wroteOutsideTransaction |= !enlist();
  }

  void change(List<Change> changes, boolean isStrict) {
    changes.forEach((isStrict ? strict : nonstrict)::add);
    if (!enlist()) {
      // Nothing will say when this statement commits, so it gets a write that is left to lapse.
      wroteOutsideTransaction = true;
      cluster.begin(changes).abandon();
    } else if (committing && isStrict) {
      // A later synchronization, or a session that shares the connection, is flushing.
      writes.add(cluster.begin(changes));
    }
  }

  void rememberQuery(String key, List<String> tags) {
    queryTags.remove(key);
    queryTags.put(key, tags);
    if (queryTags.size() > MAX_QUERIES) {
      queryTags.remove(queryTags.keySet().iterator().next());
    }
  }

  List<String> takeQuery(String key) {
    return queryTags.remove(key);
  }

  /** If this throws, Hibernate rolls back. */
  @Override
  public void beforeCompletion() {
    committing = true;
    if (!strict.isEmpty()) {
      writes.add(cluster.begin(strict.list()));
    }
  }

  @Override
  public void afterCompletion(int status) {
    boolean committed = status == Status.STATUS_COMMITTED;
    // Hibernate cannot tell a refused commit from one whose answer was lost, so after either the guards stay.
    for (Write write : writes) {
      if (committed) {
        write.committed();
      } else {
        write.abandon();
      }
    }
    if (committed || committing) {
      cluster.tryInvalidate(nonstrict.list());
    }
    if (committed) {
      loads.stream().filter(load -> !changed(load.cache(), load.key(), load.tags())).forEach(publisher::offer);
    }
    reset();
  }

  @Override
  public void transactionJoined() {
    // Loads can be left only by a rollback that failed, of which no synchronization is told.
    loads.clear();
    loadBytes = 0;
    // Enlisting now puts this before the application's synchronizations, which could otherwise keep it from running.
    // Under JTA, the session may still be under construction.
    if (session.getTransactionCoordinator() != null) {
      enlist();
    }
  }

  @Override
  public void transactionCompleting() {}

  @Override
  public void transactionCompleted(boolean successful) {}

  @Override
  public long getCachingTimestamp() {
    return began;
  }

  private boolean changed(String cache, String key, List<String> tags) {
    return strict.cover(cache, key, tags) || nonstrict.cover(cache, key, tags);
  }

  /** Follows the current transaction, and says whether there is one. */
  private boolean enlist() {
    TransactionCoordinator coordinator = session.getTransactionCoordinator();
    if (!enlisted && coordinator.isJoined() && coordinator.getTransactionDriverControl().isActive()) {
      coordinator.getLocalSynchronizations().registerSynchronization(this);
      enlisted = true;
    }
    return enlisted;
  }

  private void reset() {
    began = System.nanoTime();
    strict = new Changes();
    nonstrict = new Changes();
    loads.clear();
    loadBytes = 0;
    writes.clear();
    enlisted = false;
    committing = false;
    wroteOutsideTransaction = false;
  }
}
