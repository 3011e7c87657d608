package io.freshline;

import io.freshline.v1.AdminServiceGrpc;
import io.freshline.v1.CacheDefinition;
import io.freshline.v1.CacheServiceGrpc;
import io.freshline.v1.EstimateSizeRequest;
import io.freshline.v1.FetchRequest;
import io.freshline.v1.FillResponse;
import io.freshline.v1.GetCacheRequest;
import io.freshline.v1.InvalidateRequest;
import io.freshline.v1.RemoveRequest;
import io.freshline.v1.UpdateRequest;
import io.freshline.v1.WriteEntry;
import io.freshline.v1.WriteTarget;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** One named cache. Calls block, are safe for concurrent use, and fail with {@link FreshlineException}. */
public final class Cache extends KeyValues {
  private static final Duration DEFAULT_WAIT = Duration.ofSeconds(3);

  final Breaker breaker;
  private final Changes changes;

  Cache(Client client, String name) {
    this(client, name, client.timeout, new Breaker(client.background), new Changes());
  }

  private Cache(Client client, String name, Duration timeout, Breaker breaker, Changes changes) {
    super(client, name, timeout);
    this.breaker = breaker;
    this.changes = changes;
  }

  /** Returns the same cache with another bound on each call. */
  public Cache withTimeout(Duration limit) {
    return new Cache(client, name(), Client.positive(limit), breaker, changes);
  }

  /** Returns the cache's definition, with its defaults filled in. */
  public CacheDefinition definition() {
    var request = GetCacheRequest.newBuilder().setCache(name()).build();
    return repeatable(AdminServiceGrpc.getGetCacheMethod(), request).getCache();
  }

  /** See {@link #fetch(String, Options, Loader)}. */
  public <E extends Exception> Optional<byte[]> fetch(String key, Loader<byte[], E> loader) throws E {
    return fetch(key, Options.NONE, loader);
  }

  /**
   * Returns a key's value, or empty if there is no such row. On a miss it calls the loader and caches the result,
   * unless the key has been written meanwhile. Callers in the whole cluster share one load. If the cache fails it
   * returns the loader's value, and counts a fault. It takes ttl, tags, cacheAbsent, waitFor (3 s) and snapshot.
   */
  public <E extends Exception> Optional<byte[]> fetch(String key, Options options, Loader<byte[], E> loader) throws E {
    return load(key, options, missed -> {
      byte[] value = loader.load(missed);
      return value == null ? null : new Loaded(value, options);
    });
  }

  /** As fetch. If the same or a higher version was cached during the load, that value is returned instead. */
  public <E extends Exception> Optional<byte[]> fetchVersioned(
      String key, Options options, Loader<Versioned, E> loader) throws E {
    return load(key, options, missed -> {
      Versioned row = loader.load(missed);
      return row == null ? null : new Loaded(row.value(), options.version(row.version()));
    });
  }

  private record Loaded(byte[] value, Options options) {}

  private <E extends Exception> Optional<byte[]> load(String key, Options options, Loader<Loaded, E> loader) throws E {
    try (Lookup lookup = Lookup.of(this, key, options, DEFAULT_WAIT)) {
      Optional<Entry> hit = lookup.entry();
      if (hit.isPresent() || lookup.absent()) {
        return hit.map(Entry::value);
      }
      Loaded loaded = loader.load(key);
      if (loaded == null) {
        lookup.fillAbsent(options);
        return Optional.empty();
      }
      FillResponse filled = lookup.fill(loaded.value, loaded.options);
      boolean beaten = filled.getFound() && loaded.options.values.version.isPresent();
      return Optional.of(beaten ? filled.getValue().toByteArray() : loaded.value);
    }
  }

  /** Fetches through the cache's own source. Empty means that there is no such row. */
  public Optional<byte[]> fetch(String key) {
    var request = FetchRequest.newBuilder().setCache(name()).setKey(Wire.text(key)).build();
    try (Lookup lookup = new Lookup(client, request, repeatable(CacheServiceGrpc.getFetchMethod(), request))) {
      Optional<Entry> hit = lookup.entry();
      if (hit.isEmpty() && !lookup.absent()) {
        throw FreshlineException.precondition(
            Reason.FORBIDDEN_BY_DEFINITION, "cache " + name() + " has no source, so fetch needs a loader");
      }
      return hit.map(Entry::value);
    }
  }

  /**
   * The first half of a fetch, for a caller that loads later. If the cache fails, the result is a miss that cannot
   * be filled. It takes the tags that the fill will carry, waitFor (none) and snapshot.
   */
  public Lookup lookup(String key, Options options) {
    return Lookup.of(this, key, options, Duration.ZERO);
  }

  /**
   * Writes a value to the source with the updater, and then to the cache. From before the source commits no reader
   * gets the old value; if that cannot be ensured, the updater is not called. In a nonstrict cache the source is
   * written first, and version is required. It also takes ttl and tags.
   */
  public <E extends Exception> void update(String key, byte[] value, Options options, Writer<E> updater) throws E {
    changes.change(this, key, Objects.requireNonNull(value), options, updater);
  }

  /**
   * Writes a value to the cache's own source, if it has one, and then to the cache. It takes ttl, tags and version.
   *
   * @return whether the value is cached
   */
  public boolean update(String key, byte[] value, Options options) {
    var request = UpdateRequest.newBuilder().setCache(name()).setKey(Wire.text(key)).setValue(Wire.bytes(value));
    request.addAllTags(options.values.tags);
    options.values.ttl.ifPresent(request::setTtl);
    options.values.version.ifPresent(request::setVersion);
    return once(CacheServiceGrpc.getUpdateMethod(), request.build()).getStored();
  }

  /** As update, for a deletion. It takes version: that of the deleted row. */
  public <E extends Exception> void remove(String key, Options options, Writer<E> remover) throws E {
    changes.change(this, key, null, options, remover);
  }

  /** Deletes a key from the cache's own source, if it has one, and from the cache. It takes version. */
  public void remove(String key, Options options) {
    var request = RemoveRequest.newBuilder().setCache(name()).setKey(Wire.text(key));
    options.values.version.ifPresent(request::setVersion);
    once(CacheServiceGrpc.getRemoveMethod(), request.build());
  }

  /** Drops keys from every level and near cache, and cancels their loads. The source is left alone. */
  public void invalidate(Collection<String> keys) {
    invalidate(InvalidateRequest.newBuilder().addAllKeys(Wire.texts(keys)));
  }

  /** See {@link #invalidate(Collection)}. */
  public void invalidate(String... keys) {
    invalidate(List.of(keys));
  }

  private void invalidate(InvalidateRequest.Builder request) {
    repeatable(CacheServiceGrpc.getInvalidateMethod(), request.setCache(name()).build());
  }

  /** Drops the entries that have any of the tags. */
  public void invalidateTags(Collection<String> tags) {
    invalidate(InvalidateRequest.newBuilder().addAllTags(Wire.texts(tags)));
  }

  /** Drops every entry. */
  public void invalidateAll() {
    invalidate(InvalidateRequest.newBuilder().setAll(true));
  }

  /** Counts the entries cheaply, perhaps with some that have just expired or been invalidated by tag. */
  public long estimateSize() {
    var request = EstimateSizeRequest.newBuilder().setCache(name()).build();
    return repeatable(CacheServiceGrpc.getEstimateSizeMethod(), request).getSize();
  }

  /** The target of a write that gives a key a new value. A read_only cache refuses it. */
  public Target updating(String key) {
    return new Target(target().setKey(Wire.text(key)).setUpdate(true));
  }

  /** The target of a write that deletes a key's row, or inserts it. */
  public Target removing(String key) {
    return new Target(target().setKey(Wire.text(key)));
  }

  /** The target of a write that affects every entry with a tag. */
  public Target tagged(String tag) {
    return new Target(target().setTag(Wire.text(tag)));
  }

  /** The target of a write that may affect any entry. */
  public Target everything() {
    return new Target(target().setAll(true));
  }

  private WriteTarget.Builder target() {
    return WriteTarget.newBuilder().setCache(name());
  }

  /** Describes a key's new value, for {@link Write#committed}. It takes ttl, tags and version. */
  public Written written(String key, byte[] value, Options options) {
    var entry = WriteEntry.newBuilder().setCache(name()).setKey(Wire.text(key)).setValue(Wire.bytes(value));
    options.values.ttl.ifPresent(entry::setTtl);
    options.values.version.ifPresent(entry::setVersion);
    return new Written(entry.addAllTags(options.values.tags).build());
  }

  /** See {@link #transaction(Collection, Options)}. */
  public Transaction transaction(String... keys) {
    return transaction(List.of(keys), Options.NONE);
  }

  /** Locks up to 100 keys. It takes waitFor (30 s), and ttl (10 s): how long the lock outlives a lost client. */
  public Transaction transaction(Collection<String> keys, Options options) {
    if (keys.isEmpty()) {
      throw FreshlineException.badInput("the transaction has no keys; give some, or use transactionAll");
    }
    return new Transaction(this, Wire.texts(keys), options);
  }

  /** As transaction, with a lock on the whole cache. */
  public Transaction transactionAll(Options options) {
    return new Transaction(this, List.of(), options);
  }
}
