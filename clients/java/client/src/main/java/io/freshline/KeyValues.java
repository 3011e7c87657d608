package io.freshline;

import io.freshline.Transport.Retry;
import io.freshline.v1.CacheServiceGrpc;
import io.freshline.v1.CountAllRequest;
import io.freshline.v1.DeleteAllRequest;
import io.freshline.v1.Event;
import io.freshline.v1.ExpireRequest;
import io.freshline.v1.GetAllRequest;
import io.freshline.v1.GetAllResponse;
import io.freshline.v1.GetRequest;
import io.freshline.v1.GetTtlRequest;
import io.freshline.v1.HasRequest;
import io.freshline.v1.IncrementRequest;
import io.freshline.v1.KeyValueServiceGrpc;
import io.freshline.v1.PutAllRequest;
import io.freshline.v1.PutRequest;
import io.freshline.v1.ScanRequest;
import io.freshline.v1.ScanResponse;
import io.freshline.v1.TakeRequest;
import io.freshline.v1.TouchRequest;
import io.freshline.v1.WatchRequest;
import io.grpc.MethodDescriptor;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/** The calls that use a {@link Cache} as a key-value store. */
public abstract sealed class KeyValues permits Cache {
  /** The lifetime of an entry that does not expire. */
  public static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();

  final Client client;
  final Duration timeout;
  private final String name;

  KeyValues(Client client, String name, Duration timeout) {
    this.client = client;
    this.name = name;
    this.timeout = timeout;
  }

  /** The cache's name. */
  public String name() {
    return name;
  }

  /** Returns a key's value. */
  public Optional<byte[]> get(String key) {
    return getEntry(key, Options.NONE).map(Entry::value);
  }

  /** Returns a key's value with its details. It takes level. */
  public Optional<Entry> getEntry(String key, Options options) {
    var request = GetRequest.newBuilder().setCache(name).setKey(Wire.text(key)).setLevel(options.values.level);
    var got = repeatable(CacheServiceGrpc.getGetMethod(), request.build());
    if (!got.getFound()) {
      return Optional.empty();
    }
    return Optional.of(new Entry(
        key,
        got.getValue().toByteArray(),
        got.hasTtl() ? Optional.of(Wire.duration(got.getTtl())) : Optional.empty(),
        got.hasVersion() ? OptionalLong.of(got.getVersion()) : OptionalLong.empty(),
        got.getRevision(),
        got.getLevel()));
  }

  /** Stores a value. */
  public void put(String key, byte[] value) {
    put(key, value, Options.NONE);
  }

  /**
   * Stores a value. It takes ttl, keepTtl, tags, level, and one of ifAbsent, ifPresent and ifRevision.
   *
   * @return the new revision, or empty if the condition did not hold
   */
  public OptionalLong put(String key, byte[] value, Options options) {
    Options.Values v = options.values;
    var request = PutRequest.newBuilder().setCache(name).setKey(Wire.text(key)).setValue(Wire.bytes(value));
    request.setKeepTtl(v.keepTtl).addAllTags(v.tags).setLevel(v.level);
    request.setIfAbsent(v.ifAbsent).setIfPresent(v.ifPresent);
    v.ttl.ifPresent(request::setTtl);
    v.ifRevision.ifPresent(request::setIfRevision);
    var put = once(KeyValueServiceGrpc.getPutMethod(), request.build());
    return put.getStored() ? OptionalLong.of(put.getRevision()) : OptionalLong.empty();
  }

  /** Stores many values, and reports whether it did. It takes ttl, tags, level and ifAbsent (all or none). */
  public boolean putAll(Map<String, byte[]> values, Options options) {
    Options.Values v = options.values;
    if (v.ifPresent || v.ifRevision.isPresent()) {
      throw FreshlineException.badInput("the only condition that putAll takes is ifAbsent");
    }
    var request = PutAllRequest.newBuilder().setCache(name).setLevel(v.level).setIfAbsent(v.ifAbsent);
    v.ttl.ifPresent(request::setTtl);
    values.forEach((key, value) ->
        request.addEntriesBuilder().setKey(Wire.text(key)).setValue(Wire.bytes(value)).addAllTags(v.tags));
    return once(KeyValueServiceGrpc.getPutAllMethod(), request.build()).getStored();
  }

  /** Removes a key and returns its value. Of several callers, one gets it. */
  public Optional<byte[]> take(String key) {
    var request = TakeRequest.newBuilder().setCache(name).setKey(Wire.text(key));
    var taken = once(KeyValueServiceGrpc.getTakeMethod(), request.build());
    return taken.getFound() ? Optional.of(taken.getValue().toByteArray()) : Optional.empty();
  }

  /** Says whether a key has a value. It does not count as a use. */
  public boolean has(String key) {
    var request = HasRequest.newBuilder().setCache(name).setKey(Wire.text(key));
    return repeatable(KeyValueServiceGrpc.getHasMethod(), request.build()).getFound();
  }

  /** Returns the time that an entry has left: empty on a miss, and {@link #FOREVER} if it does not expire. */
  public Optional<Duration> ttl(String key) {
    var request = GetTtlRequest.newBuilder().setCache(name).setKey(Wire.text(key));
    var got = repeatable(KeyValueServiceGrpc.getGetTtlMethod(), request.build());
    return got.getFound() ? Optional.of(got.hasTtl() ? Wire.duration(got.getTtl()) : FOREVER) : Optional.empty();
  }

  /** Resets an entry's idle time, and says whether there is one. */
  public boolean touch(String key) {
    var request = TouchRequest.newBuilder().setCache(name).setKey(Wire.text(key));
    return repeatable(KeyValueServiceGrpc.getTouchMethod(), request.build()).getFound();
  }

  /** Gives an entry a new lifetime, which may be {@link #FOREVER}, and says whether there is one. */
  public boolean expire(String key, Duration ttl) {
    var request = ExpireRequest.newBuilder().setCache(name).setKey(Wire.text(key));
    if (!ttl.equals(FOREVER)) {
      request.setTtl(Wire.duration(ttl));
    }
    return once(KeyValueServiceGrpc.getExpireMethod(), request.build()).getFound();
  }

  /** Adds to a counter atomically, and returns the sum. */
  public long increment(String key, long delta) {
    return increment(key, delta, Options.NONE);
  }

  /** Adds to a counter atomically, and returns the sum. It takes initial and ttl, for a new counter. */
  public long increment(String key, long delta, Options options) {
    var request = IncrementRequest.newBuilder().setCache(name).setKey(Wire.text(key)).setDelta(delta);
    request.setInitial(options.values.initial);
    options.values.ttl.ifPresent(request::setTtl);
    return once(KeyValueServiceGrpc.getIncrementMethod(), request.build()).getValue();
  }

  /** Reads the selected keys as get does. It takes level, keysOnly and pageSize. */
  public Cursor<Entry> getAll(Selector which, Options options) {
    var request = GetAllRequest.newBuilder().setCache(name).setLevel(options.values.level);
    request.addAllKeys(which.keys).setPrefix(which.prefix).setAll(which.all);
    request.setKeysOnly(options.values.keysOnly).setPageSize(options.values.pageSize);
    var method = KeyValueServiceGrpc.getGetAllMethod();
    return Streams.entries(this, method, request.build(), GetAllResponse::getEntriesList);
  }

  /** Lists the selected entries, which does not count as a use. It takes level, keysOnly and pageSize. */
  public Cursor<Entry> scan(Selector which, Options options) {
    var request = ScanRequest.newBuilder().setCache(name).setLevel(options.values.level);
    request.addAllKeys(which.keys).setPrefix(which.prefix).setAll(which.all);
    request.setKeysOnly(options.values.keysOnly).setPageSize(options.values.pageSize);
    return Streams.entries(this, KeyValueServiceGrpc.getScanMethod(), request.build(), ScanResponse::getEntriesList);
  }

  /** Counts the selected keys that have a value. */
  public long countAll(Selector which) {
    var request = CountAllRequest.newBuilder().setCache(name);
    request.addAllKeys(which.keys).setPrefix(which.prefix).setAll(which.all);
    return repeatable(KeyValueServiceGrpc.getCountAllMethod(), request.build()).getCount();
  }

  /** Removes the selected keys, and returns how many had a value. */
  public long deleteAll(Selector which) {
    var request = DeleteAllRequest.newBuilder().setCache(name);
    request.addAllKeys(which.keys).setPrefix(which.prefix).setAll(which.all);
    return once(KeyValueServiceGrpc.getDeleteAllMethod(), request.build()).getCount();
  }

  /**
   * Reports clears, and changes to the keys that begin with a prefix. It returns once the watch is in place. If its
   * node is lost it moves to another, with a MISSED event at the loss and one afterwards. It takes withValues.
   */
  public Cursor<Event> watch(String prefix, Options options) {
    var request = WatchRequest.newBuilder().setCache(name).setPrefix(Wire.text(prefix));
    return Streams.watch(this, request.setWithValues(options.values.withValues).build());
  }

  final <Q, R> R once(MethodDescriptor<Q, R> method, Q request) {
    return client.transport.call(method, request, Retry.UNSENT, timeout);
  }

  final <Q, R> R repeatable(MethodDescriptor<Q, R> method, Q request) {
    return client.transport.call(method, request, Retry.ALWAYS, timeout);
  }
}
