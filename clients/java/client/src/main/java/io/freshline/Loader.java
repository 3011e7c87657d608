package io.freshline;

/**
 * Reads a key's committed row from the source.
 *
 * @param <T> the row
 * @param <E> what it may throw, which the fetch passes on
 */
@FunctionalInterface
public interface Loader<T, E extends Exception> {
  /** Returns null if there is no such row. */
  T load(String key) throws E;
}
