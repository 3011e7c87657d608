package io.freshline;

/**
 * Updates or deletes a row in the source, and returns once that has committed.
 *
 * <p>An exception is taken to mean that nothing was written, unless it or one of its causes is about I/O, a
 * connection, a timeout or an interrupt, or is {@link FreshlineException#outcomeUnknown}. The key then stays
 * uncached until the write lapses.
 *
 * @param <E> what it may throw, which is passed on
 */
@FunctionalInterface
public interface Writer<E extends Exception> {
  /** Run {@code check} just before the commit: it throws if committing is no longer safe. */
  void write(Runnable check) throws E;
}
