package io.freshline.hibernate;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.PersistenceException;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.stat.Statistics;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/**
 * Two factories write and read a few hot rows. Every write gives a row a higher stamp. A read is stale if its stamp is
 * below one whose JDBC commit had returned before the read's transaction began, and uncommitted if no transaction had
 * set out to commit that stamp. It runs last, because it kills a node.
 */
@Order(Integer.MAX_VALUE)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class OracleTest {
  private static final int ROWS = 6;
  private static final int THREADS = 6;
  private static final int WRITES_PER_PHASE = 100;
  private static final int HITS_PER_PHASE = 50;

  @Entity(name = "Item")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  static class Item {
    @Id int id;
    long stamp;
  }

  private final AtomicLong stamps = new AtomicLong();
  private final AtomicLongArray committed = new AtomicLongArray(ROWS);
  /** The highest stamp of a deletion whose commit has been sent. */
  private final AtomicLongArray deleted = new AtomicLongArray(ROWS);
  private final Set<Long> sent = ConcurrentHashMap.newKeySet();
  private final Queue<String> violations = new ConcurrentLinkedQueue<>();
  private final AtomicLong reads = new AtomicLong();
  private final AtomicLong writes = new AtomicLong();
  private final AtomicLong refused = new AtomicLong();
  private final Map<String, Long> kinds = new ConcurrentHashMap<>();
  private volatile boolean killed;
  private volatile boolean done;
  private Fixture fixture;

  @Test
  @Order(1)
  void noReadIsStaleOrUncommitted() throws Exception {
    run(false);
  }

  @Test
  @Order(2)
  void noReadIsStaleOrUncommittedWhenANodeIsKilled() throws Exception {
    run(true);
  }

  private void run(boolean kill) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try (Fixture opened = new Fixture()) {
      fixture = opened;
      List<SessionFactory> factories =
          List.of(fixture.factory(List.of(Item.class), Map.of()), fixture.factory(List.of(Item.class), Map.of()));
      fixture.sql("insert into item (id, stamp) select generate_series(0, " + (ROWS - 1) + "), 0");
      sent.add(0L);
      List<Future<?>> workers = new ArrayList<>();
      for (int i = 0; i < THREADS; i++) {
        SessionFactory factory = factories.get(i % 2);
        var random = new Random(i);
        workers.add(threads.submit(() -> work(factory, random)));
      }
      try {
        phase(factories, workers);
        if (kill) {
          killNode();
          phase(factories, workers);
        }
      } finally {
        done = true;
      }
      for (Future<?> worker : workers) {
        worker.get();
      }
      System.out.printf("kill=%s: %d reads, %d entity hits, %d query hits, writes %s, %d refused, %d violations%n",
          kill, reads.get(), sum(factories, Statistics::getSecondLevelCacheHitCount),
          sum(factories, Statistics::getQueryCacheHitCount), kinds, refused.get(), violations.size());
      assertEquals(List.of(), violations.stream().limit(10).toList());
      assertEquals(Set.of("update", "delete", "insert", "bulk", "rollback"), kinds.keySet());
    } finally {
      threads.shutdownNow();
    }
  }

  /** Lasts until there have been enough commits, and each factory has had enough hits of both kinds. */
  private void phase(List<SessionFactory> factories, List<Future<?>> workers) {
    long goal = writes.get() + WRITES_PER_PHASE;
    List<BooleanSupplier> goals = new ArrayList<>(List.of(() -> writes.get() >= goal));
    for (SessionFactory factory : factories) {
      Statistics statistics = factory.getStatistics();
      long entityHits = statistics.getSecondLevelCacheHitCount() + HITS_PER_PHASE;
      long queryHits = statistics.getQueryCacheHitCount() + HITS_PER_PHASE;
      goals.add(() -> statistics.getSecondLevelCacheHitCount() >= entityHits);
      goals.add(() -> statistics.getQueryCacheHitCount() >= queryHits);
    }
    Fixture.await(() -> !violations.isEmpty() || workers.stream().anyMatch(Future::isDone)
        || goals.stream().allMatch(BooleanSupplier::getAsBoolean));
  }

  private static long sum(List<SessionFactory> factories, Function<Statistics, Long> count) {
    return factories.stream().map(SessionFactory::getStatistics).mapToLong(count::apply).sum();
  }

  /** The first node holds etcd, and another suite may have killed one of the others. */
  private void killNode() throws IOException {
    String[] pids = Fixture.require("FRESHLINE_TEST_PIDS").split(",");
    String[] addresses = fixture.addresses.split(",");
    for (int i = 1; i < pids.length; i++) {
      URI node = URI.create("//" + addresses[i]);
      try {
        new Socket(node.getHost(), node.getPort()).close();
      } catch (java.net.ConnectException dead) {
        continue;
      }
      killed = true;
      assertTrue(ProcessHandle.of(Long.parseLong(pids[i])).orElseThrow().destroyForcibly());
      return;
    }
    throw new AssertionError("no node is left to kill");
  }

  private void work(SessionFactory factory, Random random) {
    while (!done) {
      if (random.nextInt(25) == 0) {
        write(factory, random);
      } else {
        read(factory, random);
      }
    }
  }

  private void read(SessionFactory factory, Random random) {
    int id = random.nextInt(ROWS);
    long floor = committed.get(id);
    Item item = factory.fromTransaction(session -> {
      if (random.nextInt(4) == 0) {
        session.doWork(connection -> connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ));
        session.createSelectionQuery("select count(*) from Item", Long.class).getSingleResult();
      }
      return random.nextBoolean() ? session.find(Item.class, id)
          : session.createSelectionQuery("from Item where id = :id", Item.class).setParameter("id", id)
              .setCacheable(true).getSingleResultOrNull();
    });
    reads.incrementAndGet();
    if (item == null ? deleted.get(id) < Math.max(floor, 1) : item.stamp < floor) {
      violations.add("stale: row " + id + " was " + (item == null ? "absent" : item.stamp) + " after " + floor);
    } else if (item != null && !sent.contains(item.stamp)) {
      violations.add("uncommitted: row " + id + " was " + item.stamp);
    }
  }

  private void write(SessionFactory factory, Random random) {
    int id = random.nextInt(ROWS);
    try (Session session = factory.openSession()) {
      session.beginTransaction();
      // The lock makes a row's stamps rise in the order of their commits.
      session.createNativeQuery("select 1 from pg_advisory_xact_lock(" + id + ")", Integer.class).getSingleResult();
      long stamp = stamps.incrementAndGet();
      String kind = change(session, id, stamp, random.nextInt(5));
      session.flush();
      session.clear();
      Item own = session.find(Item.class, id);
      if (kind.equals("delete") ? own != null : own == null || own.stamp != stamp) {
        violations.add("the " + kind + " of row " + id + " was not seen by its own transaction");
      }
      if (random.nextInt(4) == 0) {
        session.getTransaction().rollback();
        kinds.merge("rollback", 1L, Long::sum);
        return;
      }
      commit(session, kind, id, stamp);
    }
  }

  private static String change(Session session, int id, long stamp, int choice) {
    Item item = session.createSelectionQuery("from Item where id = " + id, Item.class).getSingleResultOrNull();
    if (item == null) {
      item = new Item();
      item.id = id;
      item.stamp = stamp;
      session.persist(item);
      return "insert";
    }
    if (choice == 0) {
      session.remove(item);
      return "delete";
    }
    if (choice == 1) {
      session.createMutationQuery("update Item set stamp = :stamp where id = :id")
          .setParameter("stamp", stamp).setParameter("id", id).executeUpdate();
      return "bulk";
    }
    item.stamp = stamp;
    return "update";
  }

  private void commit(Session session, String kind, int id, long stamp) {
    fixture.nextCommit.set(connection -> {
      sent.add(stamp);
      if (kind.equals("delete")) {
        deleted.accumulateAndGet(id, stamp, Math::max);
      }
      connection.commit();
      committed.accumulateAndGet(id, stamp, Math::max);
    });
    try {
      session.getTransaction().commit();
      kinds.merge(kind, 1L, Long::sum);
      writes.incrementAndGet();
    } catch (PersistenceException e) {
      // A write may be refused while its owner is gone, but then it must not have reached the database.
      if (!killed || sent.contains(stamp)) {
        throw e;
      }
      refused.incrementAndGet();
    } finally {
      fixture.nextCommit.remove();
    }
  }
}
