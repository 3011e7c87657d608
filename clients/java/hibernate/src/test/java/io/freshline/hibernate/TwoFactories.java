package io.freshline.hibernate;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.freshline.hibernate.Model.Account;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;

/** Two session factories on one database and cluster, as two processes would have. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class TwoFactories {
  Fixture fixture;
  SessionFactory one;
  SessionFactory two;
  private long lastId;

  @BeforeAll
  void start() {
    fixture = new Fixture();
    one = fixture.factory(Model.ENTITIES, Map.of());
    two = fixture.factory(Model.ENTITIES, Map.of());
  }

  @AfterAll
  void stop() {
    if (fixture != null) {
      fixture.close();
    }
  }

  long newId() {
    return ++lastId;
  }

  /** Inserts an account named "old" without caching it. */
  long account() {
    long id = newId();
    fixture.sql(
        "insert into account (id, version, email, name) values (%d, 0, '%<d@example.com', 'old')".formatted(id));
    return id;
  }

  long cachedAccount() {
    long id = account();
    assertEquals("old", cached(one, name(id)));
    return id;
  }

  static Function<Session, String> name(long id) {
    return session -> {
      Account account = session.find(Account.class, id);
      return account == null ? null : account.name;
    };
  }

  static Function<Session, String> queriedName(long id) {
    return session -> session.createSelectionQuery("select name from Account where id = :id", String.class)
        .setParameter("id", id).setCacheable(true).getSingleResultOrNull();
  }

  static Consumer<Session> rename(long id, String name) {
    return session -> session.find(Account.class, id).name = name;
  }

  /** Repeats a read until it needs no SQL, and returns what it then gives. */
  <T> T cached(SessionFactory factory, Function<Session, T> read) {
    var result = new AtomicReference<T>();
    Fixture.await(() -> {
      fixture.settle();
      long statements = factory.getStatistics().getPrepareStatementCount();
      result.set(factory.fromTransaction(read));
      return factory.getStatistics().getPrepareStatementCount() == statements;
    });
    return result.get();
  }

  /** Reads once, and lets the load reach the cache. */
  <T> T read(SessionFactory factory, Function<Session, T> read) {
    T result = factory.fromTransaction(read);
    fixture.settle();
    return result;
  }

  boolean isCached(long id) {
    fixture.settle();
    long statements = two.getStatistics().getPrepareStatementCount();
    two.inTransaction(name(id)::apply);
    return two.getStatistics().getPrepareStatementCount() == statements;
  }
}
