package io.freshline;

import com.google.protobuf.ByteString;
import io.freshline.Transport.Retry;
import io.freshline.v1.AcquireRequest;
import io.freshline.v1.AcquireResponse;
import io.freshline.v1.CommitPut;
import io.freshline.v1.CommitRequest;
import io.freshline.v1.LockServiceGrpc;
import io.freshline.v1.ReleaseRequest;
import io.freshline.v1.RenewRequest;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletionStage;

/**
 * A lock that renews itself, with the writes that are made when it commits. Closing it without a commit writes
 * nothing. It is for one thread at a time, and is not reentrant: pass it to the code that needs it.
 */
public final class Transaction implements AutoCloseable {
  private static final Duration DEFAULT_WAIT = Duration.ofSeconds(30);

  private record Grant(AcquireResponse lock, long sent) {}

  private final Cache cache;
  private final Client client;
  /** Empty for the whole cache. */
  private final Set<String> keys;
  private final AcquireResponse lock;
  private final Lease lease;
  /** An empty value is a delete. */
  private final Map<String, Optional<CommitPut>> writes = new LinkedHashMap<>();
  private boolean released;

  Transaction(Cache cache, List<String> keys, Options options) {
    this.cache = cache;
    this.client = cache.client;
    this.keys = Set.copyOf(keys);
    Grant grant = acquire(keys, options);
    lock = grant.lock;
    long sent = grant.sent;
    Duration term = Wire.duration(lock.getTtl());
    // The ttl began at some time during the wait. After a long one, that says too little.
    if (System.nanoTime() - sent > term.toNanos() / 4) {
      sent = System.nanoTime();
      try {
        term = renew(cache.timeout);
      } catch (FreshlineException e) {
        release(ReleaseRequest.newBuilder().setLockToken(lock.getLockToken()));
        throw e;
      }
    }
    lease = new Lease(client.background, Reason.LOCK_LOST, this::renew);
    lease.granted(sent, term);
  }

  /** A number higher than that of every earlier transaction on any of the same keys. */
  public long fence() {
    return lock.getFence();
  }

  /** Throws with LOCK_LOST if the transaction is over, or its lock is lost or about to be. It makes no call. */
  public void check() {
    lease.check();
  }

  /** Completes when the lock is lost or about to be. */
  public CompletionStage<FreshlineException> lost() {
    return lease.lost();
  }

  /** Returns a key's value, with the transaction's own writes applied. */
  public Optional<byte[]> get(String key) {
    Optional<CommitPut> written = writes.get(locked(key));
    return written == null ? cache.get(key) : written.map(put -> put.getValue().toByteArray());
  }

  /** Stores a value at the commit. */
  public void put(String key, byte[] value) {
    put(key, value, Options.NONE);
  }

  /** Stores a value at the commit. It takes ttl and tags. */
  public void put(String key, byte[] value, Options options) {
    var put = CommitPut.newBuilder().setKey(locked(key)).setValue(Wire.bytes(value)).addAllTags(options.values.tags);
    options.values.ttl.ifPresent(put::setTtl);
    writes.put(key, Optional.of(put.build()));
  }

  /** Removes a key at the commit. */
  public void delete(String key) {
    writes.put(locked(key), Optional.empty());
  }

  /**
   * Makes the writes and releases the lock. With LOCK_LOST nothing was written; with OUTCOME_UNKNOWN it may have been.
   *
   * @return the keys whose old values are gone but whose new ones were not stored; usually none
   */
  public List<String> commit() {
    try {
      check();
      var request = CommitRequest.newBuilder().setLockToken(lock.getLockToken());
      writes.forEach((key, put) -> put.ifPresentOrElse(request::addPuts, () -> request.addDeletes(key)));
      var done = client.transport.call(LockServiceGrpc.getCommitMethod(), request.build(), Retry.UNSENT, cache.timeout);
      released = true;
      return List.copyOf(done.getNotStoredList());
    } finally {
      close();
    }
  }

  /** Releases the lock. If the cluster does not hear, the lock expires. */
  @Override
  public void close() {
    lease.stop();
    if (!released) {
      released = true;
      release(ReleaseRequest.newBuilder().setLockToken(lock.getLockToken()));
    }
  }

  private String locked(String key) {
    check();
    if (!keys.isEmpty() && !keys.contains(key)) {
      throw FreshlineException.badInput("the transaction has not locked this key; name every key when it begins");
    }
    return Wire.text(key);
  }

  private Grant acquire(List<String> wanted, Options options) {
    Duration wait = options.values.waitFor.orElse(DEFAULT_WAIT);
    long began = System.nanoTime();
    var request = AcquireRequest.newBuilder().setCache(cache.name()).addAllKeys(wanted).setAll(wanted.isEmpty());
    options.values.ttl.ifPresent(request::setTtl);
    return client.transport.call(Retry.ALWAYS, wait.plus(cache.timeout), (channel, callOptions) -> {
      long sent = System.nanoTime();
      Duration left = wait.minusNanos(sent - began);
      AcquireRequest attempt = request
          .setWait(Wire.duration(left.isNegative() ? Duration.ZERO : left))
          .setLockId(ByteString.copyFromUtf8(UUID.randomUUID().toString()))
          .build();
      try {
        var granted = ClientCalls.blockingUnaryCall(channel, LockServiceGrpc.getAcquireMethod(), callOptions, attempt);
        return new Grant(granted, sent);
      } catch (StatusRuntimeException e) {
        if (FreshlineException.from(e).reason() == Reason.OTHER) {
          // No node has answered, so the lock may have been granted.
          client.background.offer(() -> release(ReleaseRequest.newBuilder().setUnanswered(attempt)));
        }
        throw e;
      }
    });
  }

  private Duration renew(Duration limit) {
    var request = RenewRequest.newBuilder().setLockToken(lock.getLockToken()).build();
    var renewed = client.transport.call(LockServiceGrpc.getRenewMethod(), request, Retry.ALWAYS, limit);
    return Wire.duration(renewed.getTtl());
  }

  private void release(ReleaseRequest.Builder request) {
    try {
      Transport.regardless(() ->
          client.transport.call(LockServiceGrpc.getReleaseMethod(), request.build(), Retry.ALWAYS, client.timeout));
    } catch (FreshlineException e) {
      client.absorb("a lock could not be released, and will expire", e);
    }
  }
}
