package io.freshline.hibernate;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.Serializable;
import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class EncodingTest {
  private static final ClassLoader LOADER = EncodingTest.class.getClassLoader();

  @Test
  void keysKeepTheirFormat() {
    assertEquals("1/s6:entitys7:Account-i2:42", Keys.row("entity", "Account", null, 42L));
    assertEquals("1/s6:entitys4:Seats1:t(s1:%00e9-)", Keys.row("entity", "Seat", "t", new Object[] {"\u00e9", null}));
  }

  @Test
  void differentIdentifiersHaveDifferentKeys() {
    List<Object> ids = List.of("Aa", "BB", "1", 1, "", "-", "null", "\ud800", "\ud801", "?", "%d800", new byte[] {1},
        new Object[] {"a", "bc"}, new Object[] {"ab", "c"}, new Object[] {"as1:b"}, new Object[] {"a", "b"},
        new Object[] {null}, new Object[] {new Object[] {"a"}, "b"}, "x".repeat(9000), "x".repeat(9000) + "y");
    var keys = new HashSet<String>();
    for (String tenant : Arrays.asList(null, "", "-", "null")) {
      for (Object id : ids) {
        String key = Keys.row("entity", "E", tenant, id);
        assertTrue(keys.add(key) && key.length() <= 4096, key);
      }
    }
  }

  @Test
  void equalIdentifiersHaveOneKey() {
    assertEquals(key(new BigDecimal("1.0")), key(new BigDecimal("1.00")));
    assertEquals(key(new Date(1500)), key(new Timestamp(1500)));
    assertEquals(key(Instant.EPOCH.atOffset(ZoneOffset.UTC)), key(Instant.EPOCH.atOffset(ZoneOffset.ofHours(2))));
  }

  @Test
  void anIdentifierWithNoStableFormHasNoKey() {
    assertNull(key(new Object[] {1, new Object()}));
  }

  @Test
  void regionsGetValidAndDistinctCacheNames() {
    var names = new HashSet<String>();
    String lookalike = Names.regionCache("a b").substring("hibernate.".length());
    for (String region : List.of("a b", "a_b", "a/b", lookalike, "\u00e9", "r".repeat(500), "r".repeat(501))) {
      String name = Names.regionCache(region);
      assertTrue(names.add(name) && name.matches("[A-Za-z0-9._$#-]{1,200}"), name);
    }
    assertEquals("hibernate.org.shop.Item##NaturalId", Names.regionCache("org.shop.Item##NaturalId"));
  }

  @Test
  void commonTypesPassTheFilter() {
    var codec = new Codec("", LOADER);
    Serializable[] state = {"a", 1, 2L, 1.5, true, 'c', new BigDecimal("1e40"), UUID.randomUUID(), Instant.now(),
        ZonedDateTime.now(), new Timestamp(1), Calendar.getInstance(), Locale.UK, Model.Colour.RED, new byte[] {1},
        new HashMap<>(Map.of("k", "v")), org.hibernate.bytecode.enhance.spi.LazyPropertyInitializer.UNFETCHED_PROPERTY};
    assertArrayEquals(state, (Object[]) codec.decode("s", codec.encode("s", state)));
  }

  @Test
  void whatCannotBeTrustedIsAMiss() {
    var codec = new Codec("", LOADER);
    byte[] label = codec.encode("s", new Object[] {new Model.Label("x")});
    assertNull(codec.decode("s", label));
    assertNotNull(new Codec(Model.Label.class.getName(), LOADER).decode("s", label));

    byte[] text = codec.encode("s", "text");
    assertNull(codec.decode("another mapping", text));
    assertNull(codec.decode("s", Arrays.copyOf(text, text.length - 1)));

    byte[] huge = codec.encode("s", new long[0]);
    huge[huge.length - 4] = 0x7f;
    assertNull(codec.decode("s", huge));
  }

  private static String key(Object id) {
    return Keys.row("entity", "E", null, id);
  }
}
