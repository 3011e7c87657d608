package io.freshline.hibernate;

import io.freshline.Cache;
import io.freshline.Client;
import io.freshline.Entry;
import io.freshline.FreshlineException;
import io.freshline.Lookup;
import io.freshline.Options;
import io.freshline.Reason;
import io.freshline.Target;
import io.freshline.Write;
import io.freshline.v1.CacheDefinition;
import io.freshline.v1.LevelDefinition;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.hibernate.cache.CacheException;

/** Every call to Freshline, and what each does when it fails. */
final class Cluster implements AutoCloseable {
  private static final Duration READ_TIMEOUT = Duration.ofSeconds(1);
  private static final long PAUSE_NANOS = Duration.ofSeconds(1).toNanos();
  private static final long DEFAULT_TTL_SECONDS = 3600;

  private final Client client;
  /** The caches whose definitions have been seen. */
  private final Map<String, Cache> defined = new ConcurrentHashMap<>();
  private final Warnings warnings = new Warnings();
  /** After a failed read, when the next may try; otherwise null. One pause serves all regions. */
  private final AtomicReference<Long> pausedUntil = new AtomicReference<>();

  private Cluster(Client client) {
    this.client = client;
  }

  static Cluster connect(Map<String, Object> settings) {
    Function<String, Optional<String>> setting = name -> Optional.ofNullable(settings.get(name)).map(Object::toString);
    String address = setting.apply(FreshlineRegionFactory.ADDRESS).orElseThrow(
        () -> new CacheException("set " + FreshlineRegionFactory.ADDRESS + " to the host:port of a node"));
    Optional<Path> certificate = setting.apply(FreshlineRegionFactory.TLS_CERT).map(Path::of);
    Optional<Path> key = setting.apply(FreshlineRegionFactory.TLS_KEY).map(Path::of);
    if (certificate.isPresent() != key.isPresent()) {
      throw new CacheException(
          "set both " + FreshlineRegionFactory.TLS_CERT + " and " + FreshlineRegionFactory.TLS_KEY + ", or neither");
    }
    try {
      Client.Builder builder = Client.builder(address);
      setting.apply(FreshlineRegionFactory.TOKEN).ifPresent(builder::token);
      setting.apply(FreshlineRegionFactory.TLS_CA).map(Path::of).ifPresent(builder::tls);
      certificate.ifPresent(chain -> builder.certificate(chain, key.orElseThrow()));
      return new Cluster(builder.build());
    } catch (FreshlineException e) {
      throw new CacheException("bad hibernate.cache.freshline setting: " + e.getMessage(), e);
    }
  }

  /** Returns null on a miss or a failure. */
  byte[] get(String cache, String key) {
    Long pause = pausedUntil.get();
    long now = System.nanoTime();
    if (pause != null && (now - pause < 0 || !pausedUntil.compareAndSet(pause, now + PAUSE_NANOS))) {
      return null;
    }
    try {
      byte[] value = client.cache(cache).withTimeout(READ_TIMEOUT).get(key).orElse(null);
      pausedUntil.set(null);
      return value;
    } catch (FreshlineException e) {
      if (e.reason() == Reason.UNKNOWN_CACHE) {
        defined.remove(cache);
        pausedUntil.set(null);
      } else if (!Thread.currentThread().isInterrupted()) {
        pausedUntil.set(System.nanoTime() + PAUSE_NANOS);
        warnings.warn("Reads go to the database, because the cache failed", e);
      }
      return null;
    }
  }

  /**
   * Stores a load if nothing has touched its key or tags since before its snapshot: quiet_for vouches for the time up
   * to the lookup, and the token for the rest. A token from an earlier miss would not do, because Hibernate also asks
   * for keys whose rows it has already read.
   */
  void fill(Load load) {
    if (pausedUntil.get() != null) {
      return;
    }
    try {
      Cache cache = define(load.cache());
      try (Lookup lookup = cache.lookup(load.key(), Options.NONE.tags(load.tags()).snapshot(load.began()))) {
        Optional<Entry> entry = lookup.entry();
        if (entry.isEmpty()) {
          lookup.fill(load.value(), Options.NONE);
        } else if (load.evictsOther() && !Arrays.equals(entry.get().value(), load.value())) {
          cache.invalidate(load.key());
        }
      }
    } catch (FreshlineException | CacheException e) {
      warnings.warn("A value could not be cached in " + load.cache(), e);
    }
  }

  /** Returns once every change is guarded, or throws. */
  Write begin(List<Change> changes) {
    try {
      try {
        return client.beginWrite(targets(changes));
      } catch (FreshlineException e) {
        if (e.reason() != Reason.UNKNOWN_CACHE) {
          throw e;
        }
        // A cache has been deleted since it was defined.
        changes.forEach(change -> defined.remove(change.cache()));
        return client.beginWrite(targets(changes));
      }
    } catch (FreshlineException e) {
      throw new CacheException("the second-level cache cannot drop the entries that change: " + e.getMessage(), e);
    }
  }

  /** Returns once the entries are gone, or throws. A write does that for any number of caches under one deadline. */
  void invalidate(List<Change> changes) {
    if (!changes.isEmpty()) {
      begin(changes).committed();
    }
  }

  void tryInvalidate(List<Change> changes) {
    try {
      invalidate(changes);
    } catch (CacheException e) {
      warnings.warn("Old entries may be served until they expire", e);
    }
  }

  private List<Target> targets(List<Change> changes) {
    return changes.stream().map(change -> {
      Cache cache = define(change.cache());
      if (change.key() != null) {
        return cache.removing(change.key());
      }
      return change.tag() != null ? cache.tagged(change.tag()) : cache.everything();
    }).toList();
  }

  private Cache define(String name) {
    Cache known = defined.get(name);
    if (known != null) {
      return known;
    }
    try {
      CacheDefinition existing = client.getCache(name);
      if (existing.getAccess().equals("nonstrict") || !existing.getSource().isEmpty()) {
        throw new CacheException("the cache " + name + " must have no source, and its access must not be nonstrict");
      }
    } catch (FreshlineException e) {
      if (e.reason() != Reason.UNKNOWN_CACHE) {
        throw e;
      }
      client.applyCache(CacheDefinition.newBuilder()
          .setName(name)
          .setTtl(com.google.protobuf.Duration.newBuilder().setSeconds(DEFAULT_TTL_SECONDS))
          .addLevels(LevelDefinition.newBuilder().setKind("partitioned"))
          .build());
    }
    return defined.computeIfAbsent(name, client::cache);
  }

  @Override
  public void close() {
    client.close();
  }
}
