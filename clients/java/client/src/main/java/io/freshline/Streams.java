package io.freshline;

import io.freshline.Transport.Retry;
import io.freshline.v1.Event;
import io.freshline.v1.EventKind;
import io.freshline.v1.KeyValueServiceGrpc;
import io.freshline.v1.WatchRequest;
import io.freshline.v1.WatchResponse;
import io.grpc.Context;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/** Turns the streaming calls into cursors. */
final class Streams {
  private Streams() {}

  /** A scan cannot move to another node once it has begun: it would repeat keys. */
  static <Q, R> Cursor<Entry> entries(
      KeyValues cache, MethodDescriptor<Q, R> method, Q request, Function<R, List<io.freshline.v1.Entry>> entries) {
    Context.CancellableContext scope = Context.current().withCancellation();
    Iterator<R> pages = openOrCancel(cache, scope, method, request);
    return new Cursor<>(() -> {
      R page = next(pages);
      return page == null ? null : entries.apply(page).stream().map(Streams::entryOf).iterator();
    }, scope::close);
  }

  static Cursor<Event> watch(KeyValues cache, WatchRequest request) {
    Context.CancellableContext scope = Context.current().withCancellation();
    var first = openOrCancel(cache, scope, KeyValueServiceGrpc.getWatchMethod(), request);
    return new Cursor<>(new Watch(cache, scope, request, first)::page, scope::close);
  }

  private static Entry entryOf(io.freshline.v1.Entry e) {
    return new Entry(
        e.getKey(),
        e.getValue().toByteArray(),
        e.hasTtl() ? Optional.of(Wire.duration(e.getTtl())) : Optional.empty(),
        e.hasVersion() ? OptionalLong.of(e.getVersion()) : OptionalLong.empty(),
        e.getRevision(),
        e.getLevel());
  }

  private static <Q, R> Iterator<R> openOrCancel(
      KeyValues cache, Context.CancellableContext scope, MethodDescriptor<Q, R> method, Q request) {
    try {
      return open(cache, scope, method, request);
    } catch (RuntimeException e) {
      scope.close();
      throw e;
    }
  }

  /** Starts a stream that lasts as long as its scope. The timeout bounds only the wait for the first message. */
  private static <Q, R> Iterator<R> open(KeyValues cache, Context scope, MethodDescriptor<Q, R> method, Q request) {
    Context outer = scope.attach();
    try {
      return cache.client.transport.call(Retry.ALWAYS, cache.timeout, (channel, options) -> {
        Context.CancellableContext attempt = scope.withCancellation();
        long left = options.getDeadline().timeRemaining(TimeUnit.NANOSECONDS);
        Future<?> alarm = cache.client.background.after(left, () -> attempt.cancel(new TimeoutException("no answer")));
        Context previous = attempt.attach();
        try {
          Iterator<R> stream =
              ClientCalls.blockingServerStreamingCall(channel, method, options.withDeadline(null), request);
          stream.hasNext();
          return stream;
        } finally {
          alarm.cancel(false);
          attempt.detach(previous);
        }
      });
    } finally {
      scope.detach(outer);
    }
  }

  private static <R> R next(Iterator<R> stream) {
    try {
      return stream.hasNext() ? stream.next() : null;
    } catch (StatusRuntimeException e) {
      throw Transport.classify(FreshlineException.from(e), false);
    }
  }

  /** A watch that moves to another node when it loses its own. */
  private static final class Watch {
    private final KeyValues cache;
    private final Context scope;
    private final WatchRequest request;
    private Iterator<WatchResponse> stream;

    Watch(KeyValues cache, Context scope, WatchRequest request, Iterator<WatchResponse> stream) {
      this.cache = cache;
      this.scope = scope;
      this.request = request;
      this.stream = stream;
    }

    Iterator<Event> page() {
      if (stream == null) {
        reopen();
        return missed("the watch is in place again");
      }
      try {
        WatchResponse response = next(stream);
        if (response != null) {
          return response.getEventsList().iterator();
        }
      } catch (FreshlineException e) {
        throwIfFinal(e);
      }
      stream = null;
      return missed("the watch lost its node");
    }

    private void reopen() {
      while (stream == null) {
        try {
          stream = open(cache, scope, KeyValueServiceGrpc.getWatchMethod(), request);
        } catch (FreshlineException e) {
          throwIfFinal(e);
          Transport.sleep(Transport.MAX_PAUSE_MILLIS);
        }
      }
    }

    private void throwIfFinal(FreshlineException e) {
      if (scope.isCancelled() || !e.outOfReach() && e.code() != Status.Code.RESOURCE_EXHAUSTED) {
        throw e;
      }
    }

    private static Iterator<Event> missed(String reason) {
      return List.of(Event.newBuilder().setKind(EventKind.EVENT_KIND_MISSED).setReason(reason).build()).iterator();
    }
  }
}
