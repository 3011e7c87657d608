package io.freshline.hibernate;

import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.EnumType;
import jakarta.persistence.Enumerated;
import jakarta.persistence.Id;
import jakarta.persistence.Version;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.hibernate.annotations.TenantId;

/** The entities of the tests. */
final class Model {
  static final List<Class<?>> ENTITIES =
      List.of(Account.class, Country.class, Note.class, Ledger.class, Seat.class, Parcel.class);

  private Model() {}

  enum Colour { RED, GREEN }

  @Entity(name = "Account")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "accounts")
  @NaturalIdCache(region = "accounts by email")
  static class Account {
    @Id long id;
    @Version long version;
    @NaturalId(mutable = true) String email;
    String name;
    @Enumerated(EnumType.STRING) Colour colour = Colour.RED;
    Instant opened = Instant.EPOCH;
    BigDecimal balance = BigDecimal.TEN;
    @ElementCollection
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<String> roles = new HashSet<>();

    Account() {}

    Account(long id, String name) {
      this.id = id;
      this.name = name;
      this.email = id + "@example.com";
    }
  }

  @Entity(name = "Country")
  @Cache(usage = CacheConcurrencyStrategy.READ_ONLY)
  static class Country {
    @Id long id;
    String name;
  }

  @Entity(name = "Note")
  @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
  static class Note {
    @Id long id;
    String name;
  }

  @Entity(name = "Ledger")
  @Cache(usage = CacheConcurrencyStrategy.TRANSACTIONAL)
  static class Ledger {
    @Id long id;
    String name;
  }

  @Embeddable
  record Place(String block, String chair) {}

  @Entity(name = "Seat")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  static class Seat {
    @EmbeddedId Place place;
    @TenantId String tenant;
    String name;
  }

  record Label(String text) implements Serializable {}

  @Entity(name = "Parcel")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  static class Parcel {
    @Id long id;
    Label label;
  }
}
