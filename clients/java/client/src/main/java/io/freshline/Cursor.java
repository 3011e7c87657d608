package io.freshline;

import java.util.Collections;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Supplier;

/**
 * The results of a scan or a watch, read no faster than they are used. One thread goes through it, once. Any
 * thread may close it, which ends the iteration.
 *
 * @param <T> a result
 */
public final class Cursor<T> implements Iterator<T>, Iterable<T>, AutoCloseable {
  private final Supplier<Iterator<T>> pages;
  private final Runnable cancel;
  private Iterator<T> page = Collections.emptyIterator();
  private volatile boolean closed;

  /** The pages end with null. */
  Cursor(Supplier<Iterator<T>> pages, Runnable cancel) {
    this.pages = pages;
    this.cancel = cancel;
  }

  @Override
  public boolean hasNext() {
    try {
      while (!closed && !page.hasNext()) {
        page = pages.get();
        if (page == null) {
          close();
        }
      }
    } catch (FreshlineException e) {
      if (!closed) {
        close();
        throw e;
      }
    }
    return !closed;
  }

  @Override
  public T next() {
    // A result that hasNext has promised is delivered even after a close.
    if (page != null && page.hasNext() || hasNext()) {
      return page.next();
    }
    throw new NoSuchElementException();
  }

  @Override
  public Iterator<T> iterator() {
    return this;
  }

  @Override
  public void close() {
    closed = true;
    cancel.run();
  }
}
