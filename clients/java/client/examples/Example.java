import io.freshline.Cache;
import io.freshline.Client;
import io.freshline.Codec;
import io.freshline.Options;
import io.freshline.Transaction;
import io.freshline.v1.CacheDefinition;
import io.freshline.v1.LevelDefinition;
import java.util.HashMap;
import java.util.Map;

/** Caches a stand-in for a database through the node at FRESHLINE_ADDR. */
public final class Example {
  private Example() {}

  public static void main(String[] args) {
    Map<String, String> database = new HashMap<>(Map.of("user:1", "Ada"));
    try (Client client = Client.connect(System.getenv().getOrDefault("FRESHLINE_ADDR", "127.0.0.1:7420"))) {
      client.applyCache(CacheDefinition.newBuilder()
          .setName("java-example")
          .addLevels(LevelDefinition.newBuilder().setKind("partitioned"))
          .build());
      Cache cache = client.cache("java-example");
      cache.invalidateAll();

      Runnable read = () -> {
        byte[] name = cache.fetch("user:1", key -> {
          System.out.println("loading " + key);
          return Codec.UTF8.encode(database.get(key));
        }).orElseThrow();
        System.out.println("fetched " + Codec.UTF8.decode(name));
      };
      read.run();
      read.run();

      cache.update("user:1", Codec.UTF8.encode("Grace"), Options.NONE, check -> {
        check.run();
        database.put("user:1", "Grace");
      });
      read.run();

      try (Transaction tx = cache.transaction("visits")) {
        long visits = tx.get("visits").map(Codec.UTF8::decode).map(Long::parseLong).orElse(0L);
        tx.put("visits", Codec.UTF8.encode(Long.toString(visits + 1)));
        tx.commit();
      }
      System.out.println("visits " + cache.increment("visits", 1));
    }
  }
}
