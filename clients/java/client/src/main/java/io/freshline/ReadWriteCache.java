package io.freshline;

import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/**
 * An asynchronous cache through which its source is also written. A nonstrict cache needs the methods that take a
 * version. What a callback's exception means is described at {@link Writer}.
 *
 * @param <K> a row's key
 * @param <V> a row
 */
public interface ReadWriteCache<K, V> extends ReadOnlyCache<K, V> {
  /** See {@link ReadOnlyCache#of}. */
  static <K, V> ReadWriteCache<K, V> of(Cache cache, Function<K, String> keys, Codec<V> codec, Executor executor) {
    return new TypedCache<>(cache, keys, codec, executor);
  }

  /** As get. If the same or a higher version was cached while the fetcher ran, it gives that value instead. */
  CompletionStage<V> get(K key, Function<K, V> fetcher, ToLongFunction<V> version);

  /** Writes a value to the source with the updater, and then to the cache. */
  CompletionStage<Void> update(K key, V value, BiConsumer<K, V> updater);

  /** As update, with the row's new version. */
  CompletionStage<Void> update(K key, V value, long version, BiConsumer<K, V> updater);

  /** Deletes a row from the source with the remover, and from the cache. */
  CompletionStage<Void> remove(K key, Consumer<K> remover);

  /** As remove, with the deleted row's version. */
  CompletionStage<Void> remove(K key, long version, Consumer<K> remover);
}
