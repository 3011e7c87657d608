package io.freshline;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** Runs a cache's blocking calls on an executor, through a codec. */
record TypedCache<K, V>(Cache cache, Function<K, String> keys, Codec<V> codec, Executor executor)
    implements ReadWriteCache<K, V> {

  @Override
  public CompletionStage<V> get(K key, Function<K, V> fetcher) {
    return supply(() -> decode(key, fetcher, cache.fetch(keys.apply(key), text -> {
      V row = fetcher.apply(key);
      return row == null ? null : codec.encode(row);
    })));
  }

  @Override
  public CompletionStage<V> get(K key, Function<K, V> fetcher, ToLongFunction<V> version) {
    return supply(() -> decode(key, fetcher, cache.fetchVersioned(keys.apply(key), Options.NONE, text -> {
      V row = fetcher.apply(key);
      return row == null ? null : new Versioned(codec.encode(row), version.applyAsLong(row));
    })));
  }

  /** Bytes that do not decode, such as an older release's, are a broken cache and not a broken application. */
  private V decode(K key, Function<K, V> fetcher, Optional<byte[]> bytes) {
    try {
      return bytes.map(codec::decode).orElse(null);
    } catch (RuntimeException e) {
      cache.client.absorb("a cached value could not be decoded", e);
    }
    try {
      cache.invalidate(keys.apply(key));
    } catch (FreshlineException e) {
      cache.client.absorb("a value that does not decode could not be dropped", e);
    }
    return fetcher.apply(key);
  }

  @Override
  public CompletionStage<Void> update(K key, V value, BiConsumer<K, V> updater) {
    return update(key, value, Options.NONE, updater);
  }

  @Override
  public CompletionStage<Void> update(K key, V value, long version, BiConsumer<K, V> updater) {
    return update(key, value, Options.NONE.version(version), updater);
  }

  private CompletionStage<Void> update(K key, V value, Options options, BiConsumer<K, V> updater) {
    return run(() -> cache.update(keys.apply(key), codec.encode(value), options, check -> {
      check.run();
      updater.accept(key, value);
    }));
  }

  @Override
  public CompletionStage<Void> remove(K key, Consumer<K> remover) {
    return remove(key, Options.NONE, remover);
  }

  @Override
  public CompletionStage<Void> remove(K key, long version, Consumer<K> remover) {
    return remove(key, Options.NONE.version(version), remover);
  }

  private CompletionStage<Void> remove(K key, Options options, Consumer<K> remover) {
    return run(() -> cache.remove(keys.apply(key), options, check -> {
      check.run();
      remover.accept(key);
    }));
  }

  @Override
  public CompletionStage<Void> invalidate(K key) {
    return run(() -> cache.invalidate(keys.apply(key)));
  }

  @Override
  public CompletionStage<Void> invalidateAll() {
    return run(cache::invalidateAll);
  }

  @Override
  public CompletionStage<Long> estimatedSize() {
    return supply(cache::estimateSize);
  }

  private CompletionStage<Void> run(Runnable call) {
    return supply(() -> {
      call.run();
      return null;
    });
  }

  private <T> CompletionStage<T> supply(Supplier<T> call) {
    try {
      return CompletableFuture.supplyAsync(call, executor);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}
