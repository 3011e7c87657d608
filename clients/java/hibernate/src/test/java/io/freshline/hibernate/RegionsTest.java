package io.freshline.hibernate;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.freshline.Client;
import io.freshline.hibernate.Model.Account;
import io.freshline.hibernate.Model.Country;
import io.freshline.hibernate.Model.Ledger;
import io.freshline.hibernate.Model.Note;
import io.freshline.hibernate.Model.Parcel;
import io.freshline.hibernate.Model.Place;
import io.freshline.hibernate.Model.Seat;
import io.freshline.v1.CacheDefinition;
import io.freshline.v1.LevelDefinition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import org.hibernate.HibernateException;
import org.hibernate.KeyType;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.Test;

class RegionsTest extends TwoFactories {
  @Test
  void entitiesAreSharedUpdatedAndDeleted() {
    long id = cachedAccount();
    long hits = two.getStatistics().getSecondLevelCacheHitCount();
    assertEquals("old", cached(two, name(id)));
    assertTrue(two.getStatistics().getSecondLevelCacheHitCount() > hits);
    one.inTransaction(rename(id, "new"));
    assertEquals("new", read(two, name(id)));
    assertEquals("new", cached(two, name(id)));
    one.inTransaction(s -> s.remove(s.find(Account.class, id)));
    assertNull(read(two, name(id)));
  }

  @Test
  void insertsQueryResultsAndMultiLoadsFillTheCache() {
    Fixture.await(() -> {
      long inserted = newId();
      one.inTransaction(s -> s.persist(new Account(inserted, "inserted")));
      long queried = account();
      one.inTransaction(s -> s.createSelectionQuery("from Account where id = " + queried, Account.class).list());
      return isCached(inserted) && isCached(queried);
    });
    List<Long> ids = List.of(account(), account());
    assertEquals(2, cached(two, s -> s.findMultiple(Account.class, ids)).size());
  }

  @Test
  void collectionsFollowTheirChanges() {
    long id = account();
    Function<Session, Set<String>> roles = s -> Set.copyOf(s.find(Account.class, id).roles);
    assertEquals(Set.of(), cached(one, roles));
    assertEquals(Set.of(), cached(two, roles));
    one.inTransaction(s -> s.find(Account.class, id).roles.add("admin"));
    assertEquals(Set.of("admin"), read(two, roles));
    assertEquals(Set.of("admin"), cached(two, roles));
  }

  @Test
  void naturalIdsFollowTheirChanges() {
    long id = account();
    assertEquals(id, cached(two, byEmail(id + "@example.com")));
    one.inTransaction(s -> s.find(Account.class, id).email = "moved@example.com");
    assertNull(read(two, byEmail(id + "@example.com")));
    assertEquals(id, cached(two, byEmail("moved@example.com")));

    long heir = account();
    fixture.nextCommit.set(connection -> {
      connection.commit();
      fixture.sql("update account set email = 'moved@example.com' where id = " + heir);
      assertEquals(heir, read(two, byEmail("moved@example.com")));
    });
    one.inTransaction(s -> s.remove(s.find(Account.class, id)));
  }

  private static Function<Session, Long> byEmail(String email) {
    return s -> {
      Account account = s.find(Account.class, email, KeyType.NATURAL);
      return account == null ? null : account.id;
    };
  }

  @Test
  void readOnlyEntitiesCanBeDeletedButNotUpdated() {
    fixture.sql("insert into country values (1, 'old')");
    assertEquals("old", cached(two, s -> s.find(Country.class, 1L).name));
    assertThrows(RuntimeException.class, () -> one.inTransaction(s -> s.find(Country.class, 1L).name = "new"));
    one.getCache().evictEntityData(Country.class);
    assertEquals("old", cached(two, s -> s.find(Country.class, 1L).name));
    one.inTransaction(s -> s.remove(s.find(Country.class, 1L)));
    assertNull(read(two, s -> s.find(Country.class, 1L)));
  }

  @Test
  void transactionalEntitiesAreGuardedAndNonstrictOnesFollowTheCommit() {
    fixture.sql("insert into ledger values (1, 'old'); insert into note values (1, 'old')");
    Function<Session, String> both = s -> s.find(Ledger.class, 1L).name + " " + s.find(Note.class, 1L).name;
    assertEquals("old old", cached(two, both));
    fixture.nextCommit.set(connection -> {
      connection.commit();
      assertEquals("new", read(two, s -> s.find(Ledger.class, 1L).name));
    });
    one.inTransaction(s -> {
      s.find(Ledger.class, 1L).name = "new";
      s.find(Note.class, 1L).name = "new";
    });
    assertEquals("new new", read(two, both));
    assertEquals("new new", cached(two, both));
  }

  @Test
  void tenantsAndCompositeKeysAreKeptApart() {
    fixture.sql("insert into seat (block, chair, tenant, name) "
        + "values ('a', 'bc', 'main', '1'), ('ab', 'c', 'main', '2')");
    Function<Session, List<String>> query =
        s -> s.createSelectionQuery("select name from Seat order by name", String.class).setCacheable(true).list();
    assertEquals("1", cached(one, s -> s.find(Seat.class, new Place("a", "bc")).name));
    assertEquals("2", cached(one, s -> s.find(Seat.class, new Place("ab", "c")).name));
    assertEquals(List.of("1", "2"), cached(one, query));
    try (Session other = two.withOptions().tenantIdentifier((Object) "other").openSession()) {
      assertNull(other.find(Seat.class, new Place("a", "bc")));
      assertEquals(List.of(), query.apply(other));
    }
    two.inTransaction(s -> s.find(Seat.class, new Place("a", "bc")).name = "3");
    assertEquals("3", read(one, s -> s.find(Seat.class, new Place("a", "bc")).name));
  }

  @Test
  void queriesAreVoidedByTheirOwnTablesOnly() {
    long id = account();
    Function<Session, String> entities = s -> s
        .createSelectionQuery("from Account where id = :id and email <> :email", Account.class)
        .setParameter("email", "").setParameter("id", id).setCacheable(true).setCacheRegion("named")
        .getSingleResult().name;
    Function<Session, String> sql = s -> s.createNativeQuery("select name from account where id = " + id, String.class)
        .addSynchronizedEntityClass(Account.class).setCacheable(true).getSingleResult();
    List<Function<Session, String>> queries = List.of(queriedName(id), entities, sql);
    queries.forEach(query -> assertEquals("old", cached(two, query)));

    // A result that outlives this change can only have come from the cache.
    fixture.sql("update account set name = 'unannounced' where id = " + id);
    one.inTransaction(s -> s.createMutationQuery("delete from Ledger where id < 0").executeUpdate());
    queries.forEach(query -> assertEquals("old", cached(one, query)));

    one.inTransaction(rename(id, "new"));
    queries.forEach(query -> assertEquals("new", read(two, query)));
    queries.forEach(query -> assertEquals("new", cached(two, query)));
  }

  @Test
  void bulkStatementsVoidEntitiesAndQueries() {
    long id = account();
    List<Consumer<String>> statements = List.of(
        name -> one.inTransaction(
            s -> s.createMutationQuery("update Account set name = '" + name + "'").executeUpdate()),
        name -> one.inTransaction(
            s -> s.createNativeMutationQuery("update account set name = '" + name + "'").executeUpdate()),
        name -> one.inStatelessTransaction(
            s -> s.createMutationQuery("update Account set name = '" + name + "'").executeUpdate()),
        name -> one.inStatelessTransaction(s -> {
          Account account = s.get(Account.class, id);
          account.name = name;
          s.update(account);
        }));
    for (int i = 0; i < statements.size(); i++) {
      cached(two, name(id));
      cached(two, queriedName(id));
      statements.get(i).accept("bulk" + i);
      assertEquals("bulk" + i, read(two, name(id)));
      assertEquals("bulk" + i, read(two, queriedName(id)));
    }
  }

  @Test
  void aStatelessInsertVoidsQueries() {
    long id = newId();
    assertNull(cached(two, queriedName(id)));
    one.inStatelessTransaction(s -> s.insert(new Account(id, "new")));
    assertEquals("new", read(two, queriedName(id)));
  }

  @Test
  void evictionsReachEveryFactory() {
    long id = account();
    Map<Runnable, Function<Session, String>> evictions = Map.of(
        () -> one.getCache().evictEntityData(Account.class, id), name(id),
        () -> one.getCache().evictEntityData(Account.class), name(id),
        () -> one.getCache().evictAllRegions(), name(id),
        () -> one.getCache().evictDefaultQueryRegion(), queriedName(id),
        () -> one.getCache().evictQueryRegions(), queriedName(id));
    evictions.forEach((evict, read) -> {
      cached(two, read);
      String name = UUID.randomUUID().toString();
      fixture.sql("update account set name = '" + name + "' where id = " + id);
      evict.run();
      assertEquals(name, read(two, read));
    });
  }

  @Test
  void withoutTenantsAnEvictionDropsOneEntity() {
    SessionFactory plain = fixture.factory(List.of(Account.class), Map.of());
    long evicted = account();
    long kept = account();
    cached(plain, name(evicted));
    cached(plain, name(kept));
    plain.getCache().evictEntityData(Account.class, evicted);
    assertFalse(plain.getCache().containsEntity(Account.class, evicted));
    assertTrue(plain.getCache().containsEntity(Account.class, kept));
  }

  @Test
  void aRefusedClassIsAMissUntilItIsAllowed() {
    var parcel = new Parcel();
    parcel.label = new Model.Label("fragile");
    // Hibernate keeps a serialisable attribute as bytes in an entity's entry, but as it is in a query's result.
    Function<Session, String> label =
        s -> s.createSelectionQuery("select label from Parcel", Model.Label.class).setCacheable(true)
            .getSingleResult().text();
    one.inTransaction(s -> s.persist(parcel));
    SessionFactory allowing =
        fixture.factory(Model.ENTITIES, Map.of(FreshlineRegionFactory.ALLOWED_CLASSES, Model.Label.class.getName()));
    assertEquals("fragile", cached(allowing, label));
    long hits = two.getStatistics().getQueryCacheHitCount();
    assertEquals("fragile", read(two, label));
    assertEquals("fragile", read(two, label));
    assertEquals(hits, two.getStatistics().getQueryCacheHitCount());
  }

  @Test
  void anExistingDefinitionIsKeptAndADeletedOneComesBack() {
    long id = account();
    String cache = "hibernate." + fixture.prefix + ".accounts";
    try (Client client = Client.connect(fixture.addresses)) {
      client.applyCache(CacheDefinition.newBuilder().setName(cache)
          .addLevels(LevelDefinition.newBuilder().setKind("replicated")).build());
      cached(fixture.factory(Model.ENTITIES, Map.of()), name(id));
      assertEquals("replicated", client.getCache(cache).getLevels(0).getKind());
      client.deleteCache(cache);
      one.inTransaction(rename(id, "new"));
      assertEquals("new", cached(two, name(id)));
    }
  }

  @Test
  void hundredsOfRegionsCanBeDefinedAndWrittenAtOnce() {
    List<Change> changes = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      changes.add(Change.ofKey(Names.regionCache(fixture.prefix + " region " + i), "k"));
    }
    Fixture.regions(one).cluster().invalidate(changes);
    try (Client client = Client.connect(fixture.addresses)) {
      var names = client.listCaches().stream().map(CacheDefinition::getName).toList();
      assertTrue(names.containsAll(changes.stream().map(Change::cache).toList()));
      cachedAccount();
    }
  }

  @Test
  void aMissingAddressIsNamed() {
    var configuration = new Configuration()
        .setProperty("hibernate.dialect", "org.hibernate.dialect.PostgreSQLDialect")
        .setProperty("hibernate.boot.allow_jdbc_metadata_access", "false")
        .setProperty("hibernate.cache.region.factory_class", FreshlineRegionFactory.class.getName());
    var failure = assertThrows(HibernateException.class, configuration::buildSessionFactory);
    assertTrue(failure.getMessage().contains(FreshlineRegionFactory.ADDRESS), failure.getMessage());
  }
}
