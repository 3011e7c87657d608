package io.freshline;

import io.freshline.v1.CacheDefinition;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLRecoverableException;
import java.sql.SQLTimeoutException;
import java.sql.SQLTransientConnectionException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

/** Updates and removals whose source is written by a callback. */
final class Changes {
  private static final long DEFINITION_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final int MAX_KEY_BYTES = 4096;
  private static final int MAX_CAUSES = 32;
  private static final List<Class<? extends Throwable>> IN_DOUBT = List.of(
      Error.class, IOException.class, TimeoutException.class, InterruptedException.class, CancellationException.class,
      StatusRuntimeException.class, SQLTimeoutException.class, SQLRecoverableException.class,
      SQLTransientConnectionException.class, SQLNonTransientConnectionException.class);

  private record Access(boolean byVersion, long asked) {}

  private volatile Access access;

  /** A null value is a removal. */
  <E extends Exception> void change(Cache cache, String key, byte[] value, Options options, Writer<E> writer) throws E {
    Target target = value == null ? cache.removing(key) : cache.updating(key);
    if (byVersion(cache)) {
      unguarded(cache, key, value, options, writer);
      return;
    }
    List<Written> values = value == null ? List.of() : List.of(cache.written(key, value, options));
    try (Write write = new Write(cache.client, List.of(target), cache.timeout)) {
      try {
        writer.write(write::check);
      } catch (Exception e) {
        if (!inDoubt(e)) {
          write.rolledBack();
        }
        throw e;
      }
      write.committed(values);
    }
  }

  /** The answer may be out of date. Both ways of writing are safe in either kind of cache. */
  private boolean byVersion(Cache cache) {
    Access known = access;
    if (known == null || System.nanoTime() - known.asked > DEFINITION_NANOS) {
      boolean byVersion = false;
      try {
        CacheDefinition definition = cache.definition();
        // With a source, Update would write the row a second time.
        byVersion = definition.getAccess().equals("nonstrict") && definition.getSource().isEmpty();
      } catch (FreshlineException e) {
        if (e.reason() != Reason.PERMISSION_DENIED) {
          throw e;
        }
      }
      known = new Access(byVersion, System.nanoTime());
      access = known;
    }
    return known.byVersion;
  }

  private static <E extends Exception> void unguarded(
      Cache cache, String key, byte[] value, Options options, Writer<E> writer) throws E {
    long version = options.values.version.orElseThrow(() -> FreshlineException.precondition(
        Reason.FORBIDDEN_BY_DEFINITION, "cache " + cache.name() + " is nonstrict; pass the row's Options.version"));
    // No node sees the key until the source has committed, which is too late to refuse it.
    if (key.isEmpty() || key.getBytes(StandardCharsets.UTF_8).length > MAX_KEY_BYTES) {
      throw FreshlineException.badInput("a key must have 1 to " + MAX_KEY_BYTES + " bytes");
    }
    try {
      writer.write(() -> { });
    } catch (Exception | Error e) {
      if (inDoubt(e)) {
        try {
          Transport.regardless(() -> cache.invalidate(key));
        } catch (FreshlineException lost) {
          e.addSuppressed(lost);
        }
      }
      throw e;
    }
    try {
      Transport.regardless(() -> publish(cache, key, value, options, version));
    } catch (FreshlineException e) {
      throw FreshlineException.outcomeUnknown(
          "the source has committed, but the cache may still have the old value; invalidate the key", e);
    }
  }

  private static void publish(Cache cache, String key, byte[] value, Options options, long version) {
    if (value == null) {
      cache.remove(key, options);
      return;
    }
    try {
      cache.update(key, value, options);
    } catch (FreshlineException e) {
      // Removing the previous version leaves the order as the update would have.
      cache.client.absorb("a committed value could not be cached", e);
      cache.remove(key, Options.NONE.version(version - 1));
    }
  }

  /** Whether a write that failed so may yet commit. */
  private static boolean inDoubt(Throwable failure) {
    return Thread.currentThread().isInterrupted()
        || Stream.iterate(failure, t -> t != null, Throwable::getCause).limit(MAX_CAUSES).anyMatch(Changes::doubtful);
  }

  private static boolean doubtful(Throwable t) {
    if (t instanceof SQLException sql && sql.getSQLState() != null
        // A connection exception, "completion unknown", or a server that is shutting down.
        && sql.getSQLState().matches("08...|40003|57P0.")) {
      return true;
    }
    return t instanceof FreshlineException e && e.reason() == Reason.OUTCOME_UNKNOWN
        || IN_DOUBT.stream().anyMatch(type -> type.isInstance(t));
  }
}
