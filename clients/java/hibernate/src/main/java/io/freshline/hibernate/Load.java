package io.freshline.hibernate;

import java.util.List;

/**
 * A value from the database that may be cached.
 *
 * @param began a {@link System#nanoTime} no later than the snapshot that gave the value
 * @param evictsOther an entry with another value is known to be out of date, as after an insert or a refresh
 */
record Load(String cache, String key, List<String> tags, byte[] value, long began, boolean evictsOther) {
  private static final int OVERHEAD = 256;

  /** Roughly the bytes that the load holds on to. */
  int weight() {
    return value.length + key.length() + OVERHEAD;
  }
}
