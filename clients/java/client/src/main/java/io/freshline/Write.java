package io.freshline;

import com.google.protobuf.ByteString;
import io.freshline.Transport.Retry;
import io.freshline.v1.BeginWriteRequest;
import io.freshline.v1.BeginWriteResponse;
import io.freshline.v1.CacheServiceGrpc;
import io.freshline.v1.EndWriteRequest;
import io.freshline.v1.RenewWriteRequest;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * An open write: its targets are out of every level and near cache, and stay out. It renews itself until one of
 * {@link #committed}, {@link #rolledBack} and {@link #abandon} is called, and the first of those counts.
 */
public final class Write implements AutoCloseable {
  private final Client client;
  private final Duration timeout;
  private final Lease lease;
  private final AtomicBoolean over = new AtomicBoolean();
  // A renewal must not overlap an add, or it would seem to cover targets that it does not.
  private final Object tokenLock = new Object();
  private volatile ByteString token;

  Write(Client client, Collection<Target> targets, Duration timeout) {
    this.client = client;
    this.timeout = timeout;
    long sent = System.nanoTime();
    BeginWriteResponse begun = begin(BeginWriteRequest.newBuilder().setWriteId(UUID.randomUUID().toString()), targets);
    token = begun.getWriteToken();
    lease = new Lease(client.background, Reason.WRITE_LAPSED, this::renew);
    lease.granted(sent, Wire.duration(begun.getLease()));
  }

  /** Guards more targets. If it throws, the write stays open on its earlier ones. */
  public void add(Collection<Target> targets) {
    synchronized (tokenLock) {
      if (over.get()) {
        throw FreshlineException.badInput("the write is over; begin another");
      }
      if (!targets.isEmpty()) {
        token = begin(BeginWriteRequest.newBuilder().setWriteToken(token), targets).getWriteToken();
      }
    }
  }

  /** See {@link #add(Collection)}. */
  public void add(Target... targets) {
    add(List.of(targets));
  }

  /**
   * Call it just before the database commits, and roll back if it throws. It makes no call.
   *
   * @throws FreshlineException with WRITE_LAPSED, if the write is over, has lapsed or is about to
   */
  public void check() {
    lease.check();
  }

  /** Completes when the write cannot be renewed and is about to lapse: a cue to cancel a running statement. */
  public CompletionStage<FreshlineException> lost() {
    return lease.lost();
  }

  /**
   * Ends the write after the database has committed. Each value is cached unless something else touched its key.
   * It never throws: if the cluster does not hear, the targets stay uncached until the write lapses.
   */
  public void committed(Collection<Written> values) {
    var request = EndWriteRequest.newBuilder().setCommitted(true);
    values.forEach(value -> request.addEntries(value.message));
    end(request);
  }

  /** See {@link #committed(Collection)}. */
  public void committed(Written... values) {
    committed(List.of(values));
  }

  /** Ends the write when the database certainly has not committed and never will. It never throws. */
  public void rolledBack() {
    end(EndWriteRequest.newBuilder());
  }

  /** Stops renewing, so that the targets stay uncached until the write lapses. For an unknown outcome. */
  public void abandon() {
    over.set(true);
    lease.stop();
  }

  /** Abandons the write, unless it has ended. */
  @Override
  public void close() {
    abandon();
  }

  private BeginWriteResponse begin(BeginWriteRequest.Builder request, Collection<Target> targets) {
    targets.forEach(target -> request.addTargets(target.message));
    return client.transport.call(CacheServiceGrpc.getBeginWriteMethod(), request.build(), Retry.ALWAYS, timeout);
  }

  private Duration renew(Duration limit) {
    synchronized (tokenLock) {
      if (over.get()) {
        throw FreshlineException.canceled("the write is over");
      }
      var request = RenewWriteRequest.newBuilder().setWriteToken(token).build();
      return Wire.duration(
          client.transport.call(CacheServiceGrpc.getRenewWriteMethod(), request, Retry.ALWAYS, limit).getLease());
    }
  }

  private void end(EndWriteRequest.Builder request) {
    if (over.getAndSet(true)) {
      return;
    }
    lease.stop();
    synchronized (tokenLock) {
      request.setWriteToken(token);
    }
    Transport.regardless(() -> send(request));
  }

  private void send(EndWriteRequest.Builder request) {
    try {
      client.transport.call(CacheServiceGrpc.getEndWriteMethod(), request.build(), Retry.WHILE_CONNECTED, timeout);
    } catch (FreshlineException e) {
      client.absorb("the end of a write was refused or lost", e);
      if (!e.outOfReach() && request.getEntriesCount() > 0) {
        // A value was refused. The targets can still be freed.
        send(request.clearEntries());
      }
    }
  }
}
