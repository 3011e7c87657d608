package io.freshline;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** A call's optional settings, such as {@code Options.NONE.ttl(d).tags("orders")}. Each call says which it takes. */
public final class Options {
  /** The defaults. An Options never changes: each method returns a copy. */
  public static final Options NONE = new Options(new Values());

  final Values values;

  private Options(Values values) {
    this.values = values;
  }

  /** The entry's lifetime, in place of the cache's default. */
  public Options ttl(Duration ttl) {
    return with(v -> v.ttl = lifetime(ttl));
  }

  /** The entry's tags. */
  public Options tags(Collection<String> tags) {
    return with(v -> v.tags = Wire.texts(tags));
  }

  /** The entry's tags. */
  public Options tags(String... tags) {
    return tags(List.of(tags));
  }

  /** The row's version in the source. */
  public Options version(long version) {
    return with(v -> v.version = OptionalLong.of(version));
  }

  /** The one level to use, counted from 1. */
  public Options level(int level) {
    return with(v -> v.level = level);
  }

  /** Keeps the expiry of the entry that a put replaces. */
  public Options keepTtl() {
    return with(v -> v.keepTtl = true);
  }

  /** Stores only if the key has no value. */
  public Options ifAbsent() {
    return with(v -> v.ifAbsent = true);
  }

  /** Stores only if the key has a value. */
  public Options ifPresent() {
    return with(v -> v.ifPresent = true);
  }

  /** Stores only if the key's entry has this revision. */
  public Options ifRevision(long revision) {
    return with(v -> v.ifRevision = OptionalLong.of(revision));
  }

  /** What an increment counts from if the key has no value. */
  public Options initial(long initial) {
    return with(v -> v.initial = initial);
  }

  /** How long to wait for another caller's load or lock. Zero means not at all. */
  public Options waitFor(Duration wait) {
    if (wait.isNegative()) {
      throw FreshlineException.badInput("a wait must not be negative");
    }
    return with(v -> v.waitFor = Optional.of(wait));
  }

  /** Caches a loader's "no such row" for this long. */
  public Options cacheAbsent(Duration ttl) {
    return with(v -> v.absentTtl = lifetime(ttl));
  }

  /**
   * Says that the loader reads from a database snapshot, begun no earlier than this {@link System#nanoTime}.
   * Its result is not cached if the key may have been written since.
   */
  public Options snapshot(long nanoTime) {
    return with(v -> v.snapshot = OptionalLong.of(nanoTime));
  }

  /** Leaves the values out of a scan. */
  public Options keysOnly() {
    return with(v -> v.keysOnly = true);
  }

  /** The most entries in one page of a scan. */
  public Options pageSize(int entries) {
    return with(v -> v.pageSize = entries);
  }

  /** Has a watch deliver each put's value. */
  public Options withValues() {
    return with(v -> v.withValues = true);
  }

  private static Optional<com.google.protobuf.Duration> lifetime(Duration ttl) {
    if (ttl.isNegative() || ttl.isZero()) {
      throw FreshlineException.badInput("a ttl must be positive; leave it out for the cache's default");
    }
    return Optional.of(Wire.duration(ttl));
  }

  private Options with(Consumer<Values> change) {
    Values copy = values.clone();
    change.accept(copy);
    return new Options(copy);
  }

  static final class Values implements Cloneable {
    Optional<com.google.protobuf.Duration> ttl = Optional.empty();
    Optional<com.google.protobuf.Duration> absentTtl = Optional.empty();
    Optional<Duration> waitFor = Optional.empty();
    OptionalLong version = OptionalLong.empty();
    OptionalLong ifRevision = OptionalLong.empty();
    OptionalLong snapshot = OptionalLong.empty();
    List<String> tags = List.of();
    long initial;
    int level;
    int pageSize;
    boolean keepTtl;
    boolean ifAbsent;
    boolean ifPresent;
    boolean keysOnly;
    boolean withValues;

    @Override
    protected Values clone() {
      try {
        return (Values) super.clone();
      } catch (CloneNotSupportedException e) {
        throw new AssertionError(e);
      }
    }
  }
}
