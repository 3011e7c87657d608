package io.freshline.hibernate;

/** What a transaction changes in a cache: a key, a tag or, with neither, everything. */
record Change(String cache, String key, String tag) {
  static Change ofKey(String cache, String key) {
    return new Change(cache, key, null);
  }

  static Change ofTag(String cache, String tag) {
    return new Change(cache, null, tag);
  }

  static Change ofAll(String cache) {
    return new Change(cache, null, null);
  }
}
