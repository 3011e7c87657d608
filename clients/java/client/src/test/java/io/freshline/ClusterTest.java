package io.freshline;

import static io.freshline.Cluster.PATIENCE;
import static io.freshline.Cluster.assertFails;
import static io.freshline.Cluster.await;
import static io.freshline.Cluster.bytes;
import static io.freshline.Cluster.text;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What the shared scenarios leave out, against real nodes. */
@Timeout(120)
class ClusterTest {
  private static final Executor THREADS = task -> new Thread(task).start();

  private Client client;
  private Cache cache;

  @BeforeEach
  void connect() {
    client = Cluster.connect(Cluster.setting("ADDRS"));
    cache = Cluster.create(client, Cluster.definition().setLoadTimeout(Wire.duration(PATIENCE)));
  }

  @AfterEach
  void disconnect() {
    if (client != null) {
      client.close();
    }
  }

  private static <T> T join(CompletionStage<T> stage) {
    return stage.toCompletableFuture().join();
  }

  @Test
  void concurrentFetchesShareOneLoad() {
    AtomicInteger loads = new AtomicInteger();
    var fetches = IntStream.range(0, 20).mapToObj(i -> CompletableFuture.supplyAsync(
        () -> cache.fetch("k", Options.NONE.waitFor(PATIENCE), key -> bytes("load " + loads.incrementAndGet())),
        THREADS)).toList();
    fetches.forEach(fetch -> assertEquals("load 1", text(fetch.join())));
    assertEquals(1, loads.get());
  }

  @Test
  void aValueOverTheLimitIsReturnedAndCounted() {
    assertEquals(3 << 20, cache.fetch("k", key -> new byte[3 << 20]).orElseThrow().length);
    assertEquals(1, client.faults());
    assertFalse(cache.has("k"));
  }

  @Test
  void repliesMayPassTheStockLimit() {
    Cache big = Cluster.create(client, Cluster.definition().setMaxValueBytes(6 << 20));
    big.put("k", new byte[5 << 20]);
    assertEquals(5 << 20, big.get("k").orElseThrow().length);
  }

  @Test
  void anAbsentRowIsCachedOnRequest() {
    assertNull(text(cache.fetch("k", Options.NONE.cacheAbsent(Duration.ofHours(1)), key -> null)));
    assertNull(text(cache.fetch("k", key -> bytes("not asked for"))));
  }

  @Test
  void aSnapshotOlderThanTheLastWriteDoesNotFill() {
    Options snapshot = Options.NONE.snapshot(System.nanoTime());
    cache.remove("k", Options.NONE, Runnable::run);
    assertEquals("old", text(cache.fetch("k", snapshot, key -> bytes("old"))));
    assertFalse(cache.has("k"));
  }

  @Test
  void aLookupCanBeFilledInTheBackground() {
    Lookup miss = cache.lookup("k", Options.NONE.tags("t"));
    assertTrue(miss.fillable());
    miss.fillInBackground(bytes("row"), Options.NONE);
    assertFalse(miss.fillable());
    await(() -> cache.has("k"));
    cache.invalidateTags(List.of("t"));
    assertFalse(cache.has("k"));
  }

  @Test
  void writesAndLocksOutliveTheirFirstLease() throws InterruptedException {
    Cache other = Cluster.create(client, Cluster.definition());
    try (Write write = client.beginWrite(cache.updating("k"));
        Transaction tx = cache.transaction(List.of("locked"), Options.NONE.ttl(Duration.ofSeconds(4)))) {
      write.add(other.everything());
      Thread.sleep(5000); // The time itself is what is tested.
      assertFails(Reason.WRITER_OPEN, () -> cache.put("k", bytes("v")));
      assertFalse(other.lookup("any", Options.NONE).fillable());
      assertFails(Reason.LOCK_NOT_WON, () -> cache.transactionAll(Options.NONE.waitFor(Duration.ZERO)));
      assertFails(Reason.BAD_INPUT, () -> tx.get("unlocked"));
      assertEquals(List.of(), tx.commit());
      assertFails(Reason.LOCK_LOST, tx::commit);
      write.committed(cache.written("k", bytes("new"), Options.NONE));
      assertFails(Reason.WRITE_LAPSED, write::check);
    }
    assertEquals("new", text(cache.get("k")));
  }

  @Test
  void aRefusedValueStillEndsItsWrite() {
    cache.update("k", new byte[3 << 20], Options.NONE, Runnable::run);
    assertTrue(cache.lookup("k", Options.NONE).fillable());
  }

  @Test
  void anUnknownOutcomeLeavesTheGuardToLapse() {
    long began = System.nanoTime();
    assertThrows(SQLException.class, () -> cache.update("k", bytes("v"), Options.NONE, check -> {
      throw new SQLException("the connection broke", "08006");
    }));
    await(() -> cache.lookup("k", Options.NONE).fillable());
    assertTrue(System.nanoTime() - began >= Duration.ofSeconds(2).toNanos());
    assertFalse(cache.has("k"));
  }

  @Test
  void theAsynchronousCacheReadsAndWritesThrough() {
    Codec<Long> codec = Codec.of(n -> bytes(n.toString()), data -> Long.valueOf(Codec.UTF8.decode(data)));
    ReadWriteCache<Integer, Long> rows = ReadWriteCache.of(cache, String::valueOf, codec, THREADS);
    AtomicInteger writes = new AtomicInteger();
    assertNull(join(rows.get(1, id -> null)));
    assertEquals(10, join(rows.get(1, id -> 10L)));
    assertEquals(10, join(rows.get(1, id -> 11L)));
    assertEquals(1, join(rows.estimatedSize()));
    join(rows.update(1, 12L, (id, row) -> writes.incrementAndGet()));
    assertEquals(12, join(rows.get(1, id -> 0L)));
    join(rows.remove(1, id -> writes.incrementAndGet()));
    assertEquals(2, writes.get());
    assertFalse(cache.has("1"));

    cache.put("2", bytes("not a number"));
    assertEquals(20, join(rows.get(2, id -> 20L)));
    assertFalse(cache.has("2"));
  }

  @Test
  void aHigherVersionCachedDuringTheLoadWins() {
    Cache nonstrict = Cluster.create(client, Cluster.definition().setAccess("nonstrict"));
    ReadWriteCache<String, String> rows = ReadWriteCache.of(nonstrict, key -> key, Codec.UTF8, THREADS);
    assertEquals("5", join(rows.get("k", key -> {
      join(rows.update(key, "5", 5, (id, row) -> { }));
      return "4";
    }, Long::parseLong)));
  }

  @Test
  void aBadKeyIsRefusedBeforeANonstrictSourceIsWritten() {
    Cache nonstrict = Cluster.create(client, Cluster.definition().setAccess("nonstrict"));
    assertFails(Reason.BAD_INPUT, () -> nonstrict.remove("", Options.NONE.version(1), check -> fail("it was")));
  }

  @Test
  void closingAWatchWakesItsReader() {
    var events = cache.watch("", Options.NONE);
    var reader = CompletableFuture.supplyAsync(events::hasNext, THREADS);
    events.close();
    assertFalse(reader.join());
  }

  @Test
  void tlsAndTokensAreUsed() {
    var secure = Client.builder(Cluster.setting("SECURE_ADDR")).timeout(PATIENCE).tls(Path.of(Cluster.setting("CA")));
    try (Client without = secure.build(); Client with = secure.token(Cluster.setting("TOKEN")).build()) {
      assertEquals(1, Cluster.create(with, Cluster.definition()).increment("n", 1));
      assertFails(Reason.UNAUTHENTICATED, () -> without.cache("default").get("k"));
    }
  }
}
