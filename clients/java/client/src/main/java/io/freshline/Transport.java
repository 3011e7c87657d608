package io.freshline;

import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientStreamTracer;
import io.grpc.ConnectivityState;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Makes calls through whichever node is in reach, and decides when one may be tried again. */
final class Transport {
  /** When a call is tried again. */
  enum Retry {
    /** Only if it provably was not sent. */
    UNSENT,
    /** Whenever a node is out of reach: a repeat is harmless. */
    ALWAYS,
    /** As ALWAYS, but it fails at once when no node can be connected to: the caller has another way. */
    WHILE_CONNECTED
  }

  /** One try of a call. It must make the call with the options. */
  interface Attempt<R> {
    R run(Channel channel, CallOptions options);
  }

  static final long MAX_PAUSE_MILLIS = 200;
  private static final long MIN_PAUSE_MILLIS = 5;
  private static final long RECONNECT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  private final List<ManagedChannel> channels;
  private final AtomicInteger first = new AtomicInteger();
  private volatile long reconnected = System.nanoTime();

  Transport(List<ManagedChannel> channels) {
    this.channels = channels;
    channels.forEach(channel -> channel.getState(true));
  }

  <Q, R> R call(MethodDescriptor<Q, R> method, Q request, Retry retry, Duration timeout) {
    return call(retry, timeout, (channel, options) -> ClientCalls.blockingUnaryCall(channel, method, options, request));
  }

  <R> R call(Retry retry, Duration timeout, Attempt<R> attempt) {
    Deadline deadline = Deadline.after(timeout.toNanos(), TimeUnit.NANOSECONDS);
    if (Context.current().getDeadline() != null) {
      deadline = deadline.minimum(Context.current().getDeadline());
    }
    for (long pause = MIN_PAUSE_MILLIS; ; pause = Math.min(2 * pause, MAX_PAUSE_MILLIS)) {
      int node = connected(deadline, retry);
      Departure departure = new Departure();
      FreshlineException failure;
      try {
        return attempt.run(
            channels.get(node), CallOptions.DEFAULT.withDeadline(deadline).withStreamTracerFactory(departure));
      } catch (StatusRuntimeException e) {
        failure = classify(FreshlineException.from(e), retry == Retry.UNSENT && departure.sent);
      }
      if (failure.outOfReach()) {
        first.compareAndSet(node, (node + 1) % channels.size());
      }
      boolean again = failure.code() == Status.Code.UNAVAILABLE && (retry != Retry.UNSENT || !departure.sent);
      if (!again || !aboutNodes(failure.reason()) || deadline.timeRemaining(TimeUnit.MILLISECONDS) <= pause) {
        throw failure;
      }
      sleep(pause);
    }
  }

  private static boolean aboutNodes(Reason reason) {
    return reason == Reason.OWNER_UNREACHABLE || reason == Reason.OUTCOME_UNKNOWN || reason == Reason.NOT_OWNER;
  }

  /** Gives a reason to a failure that no node reported. */
  static FreshlineException classify(FreshlineException e, boolean mayHaveChanged) {
    Reason reason = switch (e.code()) {
      case UNAVAILABLE -> Reason.OWNER_UNREACHABLE;
      case DEADLINE_EXCEEDED -> Reason.DEADLINE_EXCEEDED;
      case CANCELLED -> Reason.CANCELED;
      default -> Reason.OTHER;
    };
    boolean cutShort = e.reason() == Reason.DEADLINE_EXCEEDED || e.reason() == Reason.CANCELED;
    if (mayHaveChanged && (cutShort || e.reason() == Reason.OTHER && reason != Reason.OTHER)) {
      String message = "the change may or may not have been made: " + e.getMessage();
      return new FreshlineException(e.code(), Reason.OUTCOME_UNKNOWN, message, e.getCause());
    }
    return e.reason() == Reason.OTHER ? new FreshlineException(e.code(), reason, e.getMessage(), e.getCause()) : e;
  }

  /** Waits for any connection, so that an address that drops packets cannot use up the deadline. */
  private int connected(Deadline deadline, Retry retry) {
    while (true) {
      boolean connecting = false;
      int start = first.get();
      for (int i = 0; i < channels.size(); i++) {
        int node = (start + i) % channels.size();
        ConnectivityState state = channels.get(node).getState(true);
        if (state == ConnectivityState.READY) {
          if (node != start) {
            first.compareAndSet(start, node);
          }
          return node;
        }
        if (state == ConnectivityState.SHUTDOWN) {
          throw FreshlineException.canceled("the client is closed");
        }
        connecting |= state != ConnectivityState.TRANSIENT_FAILURE;
      }
      reconnect();
      if (deadline.isExpired() || !connecting && retry == Retry.WHILE_CONNECTED) {
        throw unreachable();
      }
      sleep(MIN_PAUSE_MILLIS);
    }
  }

  /** Left alone, gRPC backs off for up to two minutes. */
  private void reconnect() {
    long now = System.nanoTime();
    if (now - reconnected > RECONNECT_NANOS) {
      reconnected = now;
      channels.forEach(ManagedChannel::resetConnectBackoff);
    }
  }

  private FreshlineException unreachable() {
    List<String> addresses = channels.stream().map(Channel::authority).toList();
    String message = "no node is in reach at " + addresses + "; check the address, TLS, and that a node is running";
    return new FreshlineException(Status.Code.UNAVAILABLE, Reason.OWNER_UNREACHABLE, message, null);
  }

  static void sleep(long millis) {
    if (Context.current().isCancelled()) {
      Status status = Contexts.statusFromCancelled(Context.current());
      throw classify(FreshlineException.from(status.asRuntimeException()), false);
    }
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw FreshlineException.canceled("the thread was interrupted");
    }
  }

  /** Runs calls that must be made even though the caller has been interrupted or cancelled. */
  static void regardless(Runnable calls) {
    boolean interrupted = Thread.interrupted();
    try {
      Context.ROOT.run(calls);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  void close() {
    channels.forEach(ManagedChannel::shutdownNow);
  }

  /** Notes whether a call was ever handed to a connection. */
  private static final class Departure extends ClientStreamTracer.Factory {
    private volatile boolean sent;

    @Override
    public ClientStreamTracer newClientStreamTracer(ClientStreamTracer.StreamInfo info, Metadata headers) {
      return new ClientStreamTracer() {
        @Override
        public void streamCreated(Attributes transport, Metadata sentHeaders) {
          sent = true;
        }
      };
    }
  }
}
