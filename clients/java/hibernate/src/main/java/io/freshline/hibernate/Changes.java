package io.freshline.hibernate;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** A set of changes that always fits in one write: past a limit, keys give way to their whole caches. */
final class Changes {
  private static final int MAX = 5_000;

  private Set<Change> changes = new HashSet<>();

  void add(Change change) {
    if (changes.contains(Change.ofAll(change.cache()))) {
      return;
    }
    changes.add(change);
    if (changes.size() > MAX) {
      changes = changes.stream().map(c -> c.key() == null ? c : Change.ofAll(c.cache()))
          .collect(Collectors.toCollection(HashSet::new));
    }
  }

  /** Says whether an entry with this key and these tags is among the changes. */
  boolean cover(String cache, String key, List<String> tags) {
    return !changes.isEmpty()
        && (changes.contains(Change.ofAll(cache)) || changes.contains(Change.ofKey(cache, key))
            || tags.stream().anyMatch(tag -> changes.contains(Change.ofTag(cache, tag))));
  }

  boolean isEmpty() {
    return changes.isEmpty();
  }

  List<Change> list() {
    return List.copyOf(changes);
  }
}
