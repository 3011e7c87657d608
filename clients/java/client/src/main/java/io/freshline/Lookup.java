package io.freshline;

import com.google.protobuf.ByteString;
import io.freshline.Transport.Retry;
import io.freshline.v1.AbandonRequest;
import io.freshline.v1.CacheServiceGrpc;
import io.freshline.v1.FetchRequest;
import io.freshline.v1.FetchResponse;
import io.freshline.v1.FillRequest;
import io.freshline.v1.FillResponse;
import io.freshline.v1.HasRequest;
import io.freshline.v1.KeyValueServiceGrpc;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;

/**
 * The first half of a fetch: a hit, a cached "no such row", or a miss that the caller may fill. The first fill or
 * abandon uses the token up, and later ones do nothing. None of them throws when the cache fails.
 */
public final class Lookup implements AutoCloseable {
  private final Client client;
  private final FetchRequest request;
  private final FetchResponse response;
  private final AtomicReference<ByteString> token;

  Lookup(Client client, FetchRequest request, FetchResponse response) {
    this.client = client;
    this.request = request;
    this.response = response;
    token = new AtomicReference<>(response.getFillToken());
  }

  static Lookup of(Cache cache, String key, Options options, Duration defaultWait) {
    Duration wait = options.values.waitFor.orElse(defaultWait);
    var request = FetchRequest.newBuilder().setCache(cache.name()).setKey(Wire.text(key));
    request.addAllTags(options.values.tags);
    Deadline callers = Context.current().getDeadline();
    if (callers != null) {
      // The loader must be left some of the caller's time.
      wait = Duration.ofNanos(Math.min(wait.toNanos(), Math.max(0, callers.timeRemaining(TimeUnit.NANOSECONDS) / 2)));
    }
    if (!wait.isZero()) {
      request.setWait(Wire.duration(wait));
    }
    Lookup lookup = new Lookup(cache.client, request.build(), ask(cache, request.build(), wait));
    OptionalLong snapshot = options.values.snapshot;
    if (snapshot.isPresent() && System.nanoTime() - snapshot.getAsLong() >= lookup.quietFor().toNanos()) {
      lookup.abandon();
    }
    return lookup;
  }

  private static FetchResponse ask(Cache cache, FetchRequest request, Duration wait) {
    Client client = cache.client;
    FreshlineException failure = cache.breaker.refusal();
    if (failure == null) {
      try {
        Duration timeout = client.fetchTimeout.plus(wait);
        return client.transport.call(CacheServiceGrpc.getFetchMethod(), request, Retry.WHILE_CONNECTED, timeout);
      } catch (FreshlineException e) {
        boolean callerLeft = Thread.currentThread().isInterrupted() || Context.current().isCancelled();
        if (callerLeft || e.code() == Status.Code.INVALID_ARGUMENT) {
          throw e;
        }
        if (e.outOfReach()) {
          // The same key is probed, since only its owner may be down.
          var probe = HasRequest.newBuilder().setCache(request.getCache()).setKey(request.getKey()).build();
          cache.breaker.open(e, () ->
              client.transport.call(KeyValueServiceGrpc.getHasMethod(), probe, Retry.ALWAYS, client.fetchTimeout));
        }
        failure = e;
      }
    }
    client.absorb("a fetch went to its loader because the cache failed", failure);
    return FetchResponse.getDefaultInstance();
  }

  /** The entry, on a hit. */
  public Optional<Entry> entry() {
    if (!response.getFound()) {
      return Optional.empty();
    }
    return Optional.of(new Entry(
        request.getKey(),
        response.getValue().toByteArray(),
        response.hasTtl() ? Optional.of(Wire.duration(response.getTtl())) : Optional.empty(),
        response.hasVersion() ? OptionalLong.of(response.getVersion()) : OptionalLong.empty(),
        response.getRevision(),
        response.getLevel()));
  }

  /** Whether the cache knows that the source has no such row. */
  public boolean absent() {
    return response.getAbsent();
  }

  /** Whether there is a token left to fill with. There is none while a writer is open, or the cache is down. */
  public boolean fillable() {
    return !token.get().isEmpty();
  }

  /** On a miss, how long the key and its tags had certainly been untouched. An older snapshot must not fill. */
  public Duration quietFor() {
    return Wire.duration(response.getQuietFor());
  }

  /**
   * Caches a loaded value, unless the key has been written since the lookup. It takes ttl and version.
   *
   * @return the node's answer, with the entry that won if one did; all false if there was no token or no answer
   */
  public FillResponse fill(byte[] value, Options options) {
    return send(fillOf(value, options));
  }

  /** As {@link #fill}, without blocking. The fill is dropped if too many are pending. */
  public void fillInBackground(byte[] value, Options options) {
    FillRequest fill = fillOf(value, options);
    if (!fill.getFillToken().isEmpty()) {
      client.background.offer(() -> send(fill));
    }
  }

  /** Reports that there is no such row, to the callers that wait. It takes cacheAbsent. */
  public void fillAbsent(Options options) {
    FillRequest.Builder fill = spend().setAbsent(true);
    if (options.values.absentTtl.isPresent()) {
      send(fill.setTtl(options.values.absentTtl.get()).build());
    } else if (!fill.getFillToken().isEmpty()) {
      giveUp(abandonOf(fill.getFillToken()).setAbsent(true));
    }
  }

  /** Gives the load up without blocking, so that a waiting caller takes it over. */
  public void abandon() {
    ByteString spent = token.getAndSet(ByteString.EMPTY);
    if (!spent.isEmpty()) {
      client.background.offer(() -> giveUp(abandonOf(spent)));
    }
  }

  /** Abandons the load, unless it has been filled. */
  @Override
  public void close() {
    abandon();
  }

  private FillRequest.Builder spend() {
    return FillRequest.newBuilder()
        .setCache(request.getCache())
        .setKey(request.getKey())
        .setFillToken(token.getAndSet(ByteString.EMPTY));
  }

  private FillRequest fillOf(byte[] value, Options options) {
    ByteString copy = Wire.bytes(value);
    FillRequest.Builder fill = spend().setValue(copy);
    options.values.ttl.ifPresent(fill::setTtl);
    options.values.version.ifPresent(fill::setVersion);
    return fill.build();
  }

  private FillResponse send(FillRequest fill) {
    if (!fill.getFillToken().isEmpty()) {
      try {
        return call(CacheServiceGrpc.getFillMethod(), fill);
      } catch (FreshlineException e) {
        client.absorb("a loaded value could not be cached", e);
        client.background.offer(() -> giveUp(abandonOf(fill.getFillToken()).setUncacheable(true)));
      }
    }
    return FillResponse.getDefaultInstance();
  }

  private AbandonRequest.Builder abandonOf(ByteString spent) {
    return AbandonRequest.newBuilder().setCache(request.getCache()).setKey(request.getKey()).setFillToken(spent);
  }

  private void giveUp(AbandonRequest.Builder abandon) {
    try {
      call(CacheServiceGrpc.getAbandonMethod(), abandon.build());
    } catch (FreshlineException e) {
      client.absorb("a load could not be abandoned, and will time out", e);
    }
  }

  private <Q, R> R call(MethodDescriptor<Q, R> method, Q message) {
    return client.transport.call(method, message, Retry.WHILE_CONNECTED, client.fetchTimeout);
  }
}
