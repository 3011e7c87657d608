package io.freshline;

import static io.freshline.Cluster.PATIENCE;
import static io.freshline.Cluster.assertFails;
import static io.freshline.Cluster.await;
import static io.freshline.Cluster.bytes;
import static io.freshline.Cluster.text;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import io.freshline.v1.EventKind;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A client whose way to a real node breaks. */
@Timeout(120)
class FailureTest {
  private String[] nodes;
  private Proxy proxy;
  private Client direct;
  private Client client;
  private Cache truth;
  private Cache cache;

  @BeforeEach
  void connect() throws IOException {
    nodes = Cluster.setting("ADDRS").split(",");
    proxy = new Proxy(nodes[0]);
    direct = Cluster.connect(nodes[0]);
    truth = Cluster.create(direct, Cluster.definition());
    client = Cluster.connect(proxy.address());
    cache = client.cache(truth.name());
    assertFalse(cache.has("k"));
  }

  @AfterEach
  void disconnect() throws IOException {
    if (client != null) {
      client.close();
      direct.close();
      proxy.close();
    }
  }

  @Test
  void anIncrementWhoseReplyIsLostIsNotRepeated() {
    proxy.dropReplies = true;
    var lost = CompletableFuture.runAsync(() -> assertFails(Reason.OUTCOME_UNKNOWN, () -> cache.increment("n", 1)));
    await(() -> truth.has("n"));
    proxy.cut();
    lost.join();
    assertEquals("1", text(cache.get("n")));
  }

  @Test
  void aCallSkipsAnAddressThatIsDown() {
    proxy.down();
    try (Client both = Cluster.connect(proxy.address() + "," + nodes[0])) {
      assertEquals(1, both.cache(truth.name()).increment("n", 1));
    }
  }

  @Test
  void fetchesUseTheirLoadersUntilTheClusterIsBack() {
    truth.put("k", bytes("cached"));
    proxy.down();
    for (int i = 0; i < 5; i++) {
      assertEquals("loaded", text(cache.fetch("k", key -> bytes("loaded"))));
    }
    assertEquals(5, client.faults());
    assertFails(Reason.OWNER_UNREACHABLE, () -> cache.withTimeout(Duration.ofMillis(100))
        .update("k", bytes("v"), Options.NONE, check -> fail("the source was written unguarded")));
    proxy.refuse = false;
    await(() -> "cached".equals(text(cache.fetch("k", key -> bytes("loaded")))));
  }

  @Test
  void aWriterThatIsCutOffIsTold() {
    try (Write write = client.beginWrite(cache.updating("k"))) {
      proxy.down();
      await(() -> truth.lookup("k", Options.NONE).fillable());
      assertFails(Reason.WRITE_LAPSED, write::check);
      assertEquals(Reason.WRITE_LAPSED, write.lost().toCompletableFuture().join().reason());
    }
  }

  @Test
  void aLockWhoseGrantIsLostIsReleased() {
    Options hour = Options.NONE.ttl(Duration.ofHours(1)).waitFor(PATIENCE);
    proxy.dropReplies = true;
    var acquiring = CompletableFuture.supplyAsync(() -> cache.transaction(List.of("k"), hour));
    await(() -> {
      try (Transaction free = truth.transaction(List.of("k"), Options.NONE.waitFor(Duration.ZERO))) {
        return free.fence() == 0;
      } catch (FreshlineException e) {
        return e.reason() == Reason.LOCK_NOT_WON;
      }
    });
    proxy.cut();
    try (Transaction second = acquiring.join()) {
      assertTrue(second.fence() > 0);
    }
  }

  @Test
  void aWatchThatLosesItsNodeSaysSoAndGoesOn() {
    try (var events = cache.watch("", Options.NONE)) {
      proxy.cut();
      assertEquals(EventKind.EVENT_KIND_MISSED, events.next().getKind());
      assertEquals(EventKind.EVENT_KIND_MISSED, events.next().getKind());
      truth.put("k", bytes("v"));
      assertEquals("k", events.next().getKey());
    }
  }

  @Test
  void badInputIsRefusedByName() {
    for (String address : List.of("", "host", "host:0", "host:1,", "http://host:1", "user@host:1")) {
      assertFails(Reason.BAD_INPUT, () -> Client.builder(address));
    }
    assertFails(Reason.BAD_INPUT, () -> Client.builder(nodes[0]).token("line\nend"));
    assertFails(Reason.BAD_INPUT, () -> cache.get("\ud800"));
    assertFails(Reason.BAD_INPUT, () -> cache.deleteAll(Selector.keys(List.of())));
    client.close();
    assertFails(Reason.CANCELED, () -> cache.get("k"));
  }

  /** Relays loopback connections to a node. */
  private static final class Proxy {
    volatile boolean dropReplies;
    volatile boolean refuse;
    private final ServerSocket listener = new ServerSocket(0, 0, InetAddress.getByName("127.0.0.1"));
    private final List<Socket> sockets = new CopyOnWriteArrayList<>();

    Proxy(String node) throws IOException {
      String[] target = node.split(":");
      start(() -> {
        while (true) {
          Socket near = listener.accept();
          synchronized (this) {
            if (refuse) {
              near.close();
              continue;
            }
            Socket far = new Socket(target[0], Integer.parseInt(target[1]));
            sockets.addAll(List.of(near, far));
            start(() -> relay(near, far, false));
            start(() -> relay(far, near, true));
          }
        }
      });
    }

    private void relay(Socket from, Socket to, boolean replies) throws IOException {
      try (from; to) {
        to.setTcpNoDelay(true);
        byte[] buffer = new byte[8192];
        for (int n = from.getInputStream().read(buffer); n > 0; n = from.getInputStream().read(buffer)) {
          if (!replies || !dropReplies) {
            to.getOutputStream().write(buffer, 0, n);
          }
        }
      }
    }

    private interface Io {
      void run() throws IOException;
    }

    private static void quietly(Io io) {
      try {
        io.run();
      } catch (IOException e) {
        // Closing a socket is how its thread is ended.
      }
    }

    private static void start(Io io) {
      new Thread(() -> quietly(io)).start();
    }

    String address() {
      return "127.0.0.1:" + listener.getLocalPort();
    }

    synchronized void cut() {
      sockets.forEach(socket -> quietly(socket::close));
      dropReplies = false;
    }

    synchronized void down() {
      refuse = true;
      cut();
    }

    void close() throws IOException {
      down();
      listener.close();
    }
  }
}
