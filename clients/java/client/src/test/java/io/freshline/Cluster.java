package io.freshline;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import io.freshline.v1.CacheDefinition;
import io.freshline.v1.LevelDefinition;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.function.Executable;

/** The cluster that with-cluster has started. */
final class Cluster {
  static final Duration PATIENCE = Duration.ofSeconds(30);

  private Cluster() {}

  static String setting(String name) {
    String value = System.getenv("FRESHLINE_TEST_" + name);
    if (value == null) {
      String why = "there is no test cluster; run make test";
      if ("true".equals(System.getenv("CI"))) {
        fail(why);
      }
      System.err.println("SKIPPED: " + why);
      Assumptions.abort(why);
    }
    return value;
  }

  static Client connect(String addresses) {
    return Client.builder(addresses).timeout(PATIENCE).fetchTimeout(PATIENCE).build();
  }

  static CacheDefinition.Builder definition() {
    return CacheDefinition.newBuilder()
        .setName("java-" + UUID.randomUUID())
        .addLevels(LevelDefinition.newBuilder().setKind("partitioned"));
  }

  static Cache create(Client client, CacheDefinition.Builder definition) {
    return client.cache(client.applyCache(definition.build()).getCache().getName());
  }

  static byte[] bytes(String text) {
    return text == null ? null : text.getBytes(StandardCharsets.ISO_8859_1);
  }

  static String text(Optional<byte[]> value) {
    return value.map(bytes -> new String(bytes, StandardCharsets.ISO_8859_1)).orElse(null);
  }

  static void assertFails(Reason reason, Executable call) {
    FreshlineException e = assertThrows(FreshlineException.class, call);
    assertEquals(reason, e.reason(), e.getMessage());
  }

  static void await(BooleanSupplier condition) {
    long began = System.nanoTime();
    while (!condition.getAsBoolean()) {
      assertTrue(System.nanoTime() - began < PATIENCE.toNanos(), "the condition never held");
      LockSupport.parkNanos(10_000_000);
    }
  }
}
