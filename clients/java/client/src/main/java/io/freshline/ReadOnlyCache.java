package io.freshline;

import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Function;

/**
 * An asynchronous cache of rows that never change, though they may go.
 *
 * @param <K> a row's key
 * @param <V> a row
 */
public interface ReadOnlyCache<K, V> {
  /**
   * Views a cache through a codec.
   *
   * @param keys gives each key its own text, the same in every process
   * @param executor runs the calls and callbacks, which block
   */
  static <K, V> ReadOnlyCache<K, V> of(Cache cache, Function<K, String> keys, Codec<V> codec, Executor executor) {
    return ReadWriteCache.of(cache, keys, codec, executor);
  }

  /** Gives the cached value, or else the fetcher's, which it caches. Null means that there is no such row. */
  CompletionStage<V> get(K key, Function<K, V> fetcher);

  /** Drops a key, and cancels its loads. */
  CompletionStage<Void> invalidate(K key);

  /** Drops every entry. */
  CompletionStage<Void> invalidateAll();

  /** Counts the entries cheaply. */
  CompletionStage<Long> estimatedSize();
}
