package io.freshline.hibernate;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.freshline.hibernate.Model.Account;
import jakarta.persistence.PersistenceException;
import jakarta.transaction.Synchronization;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.junit.jupiter.api.Test;

class TransactionsTest extends TwoFactories {
  @Test
  void theOldValueIsGoneBeforeTheCommitAndCannotComeBack() {
    long id = cachedAccount();
    cached(two, queriedName(id));
    fixture.nextCommit.set(connection -> {
      assertEquals("old", read(two, name(id)));
      assertEquals("old", read(two, queriedName(id)));
      connection.commit();
      assertEquals("new", read(two, name(id)));
      assertEquals("new", read(two, queriedName(id)));
    });
    one.inTransaction(rename(id, "new"));
    assertNull(fixture.nextCommit.get());
  }

  @Test
  void aWriteFlushedByALaterSynchronizationIsGuarded() {
    long id = cachedAccount();
    one.inTransaction(s -> s.getTransaction().registerSynchronization(new Synchronization() {
      @Override
      public void beforeCompletion() {
        rename(id, "new").accept(s);
        s.flush();
      }

      @Override
      public void afterCompletion(int status) {}
    }));
    assertEquals("new", read(two, name(id)));
  }

  @Test
  void aTransactionReadsItsOwnWritesAndPublishesNothing() {
    long id = cachedAccount();
    long inserted = newId();
    cached(two, queriedName(id));
    try (Session session = one.openSession()) {
      session.beginTransaction();
      rename(id, "uncommitted").accept(session);
      session.persist(new Account(inserted, "uncommitted"));
      session.flush();
      session.clear();
      try (Session child = session.sessionWithOptions().connection().openSession()) {
        for (Session reader : List.of(session, child)) {
          assertEquals("uncommitted", name(id).apply(reader));
          assertEquals("uncommitted", name(inserted).apply(reader));
          assertEquals("uncommitted", queriedName(id).apply(reader));
        }
      }
      fixture.settle();
      assertEquals("old", read(two, name(id)));
      assertNull(read(two, name(inserted)));
      session.getTransaction().rollback();
    }
    assertEquals("old", cached(two, name(id)));
    assertEquals("old", cached(two, queriedName(id)));
    assertNull(read(two, name(inserted)));
  }

  @Test
  void aLoadFromAnOldSnapshotIsNotCached() {
    long found = account();
    long listed = account();
    one.inTransaction(s -> {
      s.doWork(connection -> connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ));
      s.createSelectionQuery("select count(*) from Account", Long.class).getSingleResult();
      two.inTransaction(rename(found, "new").andThen(rename(listed, "new")));
      assertEquals("old", name(found).apply(s));
      assertEquals("old", queriedName(found).apply(s));
      var query = s.createSelectionQuery("from Account where id = " + listed, Account.class);
      assertEquals("old", query.getSingleResult().name);
    });
    fixture.settle();
    assertEquals("new", read(two, name(found)));
    assertEquals("new", read(two, queriedName(found)));
    assertEquals("new", read(two, name(listed)));
  }

  @Test
  void anUnknownOutcomeLeavesTheGuard() {
    long id = cachedAccount();
    fixture.nextCommit.set(connection -> {
      connection.commit();
      throw new SQLException("the answer was lost", "08006");
    });
    long before = System.nanoTime();
    assertThrows(PersistenceException.class, () -> one.inTransaction(rename(id, "new")));
    assertEquals("new", cached(two, name(id)));
    assertTrue(System.nanoTime() - before >= Duration.ofSeconds(2).toNanos(), "cached within the write's lease");
  }

  @Test
  void aWriteOutsideATransactionIsGuarded() {
    long id = cachedAccount();
    one.inStatelessSession(s -> {
      Account account = s.get(Account.class, id);
      account.name = "new";
      s.update(account);
    });
    assertEquals("new", read(two, name(id)));
  }

  @Test
  void aHugeTransactionGuardsTheWholeRegion() {
    long id = cachedAccount();
    one.inTransaction(s -> {
      rename(id, "new").accept(s);
      s.flush();
      for (int i = 0; i < 11_000; i++) {
        var change = Change.ofKey("hibernate." + fixture.prefix + ".accounts", "key" + i);
        UnitOfWork.of(s.unwrap(SharedSessionContractImplementor.class)).change(List.of(change), true);
      }
    });
    assertEquals("new", read(two, name(id)));
  }

  @Test
  void losingTheCacheFailsOnlyWritesThatHaveNotCommitted() throws IOException {
    long id = cachedAccount();
    var relay = new Relay(fixture.addresses.split(",")[0]);
    try (SessionFactory cut = through(relay)) {
      cached(cut, name(id));
      fixture.nextCommit.set(connection -> {
        connection.commit();
        relay.silence();
      });
      cut.inTransaction(rename(id, "committed"));
      assertEquals("committed", read(two, name(id)));

      assertEquals("committed", cut.fromTransaction(name(id)));
      assertEquals("committed", cut.fromTransaction(queriedName(id)));

      relay.close();
      assertThrows(PersistenceException.class, () -> cut.inTransaction(rename(id, "unguarded")));
      assertEquals("committed", cut.fromTransaction(name(id)));
    } finally {
      relay.close();
    }
  }

  private SessionFactory through(Relay relay) {
    return fixture.factory(Model.ENTITIES, Map.of(FreshlineRegionFactory.ADDRESS, relay.address()));
  }

  @Test
  void putFromLoadDoesNotWaitForTheCluster() throws IOException {
    fixture.sql("insert into ledger values (1, 'old')");
    var relay = new Relay(fixture.addresses.split(",")[0]);
    relay.silence();
    try (SessionFactory cut = through(relay)) {
      cut.inSession(s -> s.createSelectionQuery("from Ledger", Model.Ledger.class).list());
      assertFalse(Fixture.regions(cut).publisher().isIdle(), "the load returned only after its fill had ended");
    } finally {
      relay.close();
    }
  }
}
