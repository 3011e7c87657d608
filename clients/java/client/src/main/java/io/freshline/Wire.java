package io.freshline;

import com.google.protobuf.ByteString;
import java.time.Duration;
import java.util.Collection;
import java.util.List;

/** Converts between Java's types and protobuf's. */
final class Wire {
  private Wire() {}

  static com.google.protobuf.Duration duration(Duration d) {
    // Protobuf wants both parts to have the same sign.
    Duration size = d.abs();
    int sign = d.isNegative() ? -1 : 1;
    return com.google.protobuf.Duration.newBuilder()
        .setSeconds(sign * size.getSeconds())
        .setNanos(sign * size.getNano())
        .build();
  }

  static Duration duration(com.google.protobuf.Duration d) {
    return Duration.ofSeconds(d.getSeconds(), d.getNanos());
  }

  static ByteString bytes(byte[] value) {
    return ByteString.copyFrom(value);
  }

  /** Protobuf would send half a surrogate pair as "?", and so make different keys the same. */
  static String text(String text) {
    if (text.codePoints().anyMatch(c -> Character.getType(c) == Character.SURROGATE)) {
      throw FreshlineException.badInput("a key, prefix or tag has an unpaired surrogate; use valid Unicode");
    }
    return text;
  }

  static List<String> texts(Collection<String> texts) {
    return texts.stream().map(Wire::text).toList();
  }
}
