package io.freshline;

import java.util.Collection;
import java.util.List;

/** The keys that a query covers. An empty list or prefix is refused, and never taken to mean all. */
public final class Selector {
  final List<String> keys;
  final String prefix;
  final boolean all;

  private Selector(List<String> keys, String prefix, boolean all) {
    this.keys = keys;
    this.prefix = prefix;
    this.all = all;
  }

  /** These keys: at most 10,000. */
  public static Selector keys(Collection<String> keys) {
    return new Selector(Wire.texts(keys), "", false);
  }

  /** The keys that begin with this literal text. */
  public static Selector prefix(String prefix) {
    return new Selector(List.of(), Wire.text(prefix), false);
  }

  /** Every key. */
  public static Selector all() {
    return new Selector(List.of(), "", true);
  }
}
