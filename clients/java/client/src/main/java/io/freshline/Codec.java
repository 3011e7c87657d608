package io.freshline;

import java.nio.charset.StandardCharsets;
import java.util.function.Function;

/**
 * Turns values into bytes and back.
 *
 * @param <V> the value
 */
public interface Codec<V> {
  /** Text as UTF-8. */
  Codec<String> UTF8 = of(v -> v.getBytes(StandardCharsets.UTF_8), b -> new String(b, StandardCharsets.UTF_8));
  /** Bytes as they are. */
  Codec<byte[]> BYTES = of(Function.identity(), Function.identity());

  /** Returns a value's bytes. */
  byte[] encode(V value);

  /** Returns the value, or throws an unchecked exception if the bytes are not one. */
  V decode(byte[] bytes);

  /** Makes a codec of two functions. */
  static <V> Codec<V> of(Function<V, byte[]> encode, Function<byte[], V> decode) {
    return new Codec<>() {
      @Override
      public byte[] encode(V value) {
        return encode.apply(value);
      }

      @Override
      public V decode(byte[] bytes) {
        return decode.apply(bytes);
      }
    };
  }
}
