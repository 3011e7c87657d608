package io.freshline.hibernate;

import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Time;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Calendar;
import java.util.Collection;
import java.util.Currency;
import java.util.Date;
import java.util.HexFormat;
import java.util.Locale;
import java.util.UUID;
import org.hibernate.cache.spi.QueryKey;

/**
 * Encodes keys as text that is the same in every process: each part is a letter for its type, its length and its
 * content. A writer and a reader that disagreed on a key would leave a stale entry, so this format cannot change.
 */
final class Keys {
  private static final int MAX_PLAIN = 1024;

  private final StringBuilder text = new StringBuilder("1/");
  /** Whether values that a database holds equal, such as 1.0 and 1.00, are told apart. */
  private final boolean exact;

  private Keys(boolean exact) {
    this.exact = exact;
  }

  /** Returns the key of a row, or null if the identifier has a type with no stable form. */
  static String row(String kind, String role, String tenant, Object id) {
    return new Keys(false).encode(kind, role, tenant, id);
  }

  /** Returns the key of a query's result, or null if a parameter has a type with no stable form. */
  static String query(String region, QueryKey key) {
    // QueryKey has no accessors. The values of its bindings begin with the tenant.
    return new Keys(true).encode(region, field(key, "sqlQueryString"), field(key, "firstRow"), field(key, "maxRows"),
        field(key, "enabledFilterNames"), field(field(key, "parameterBindingsMemento"), "values"));
  }

  private static Object field(Object owner, String name) {
    try {
      Field field = owner.getClass().getDeclaredField(name);
      field.setAccessible(true);
      return field.get(owner);
    } catch (ReflectiveOperationException e) {
      // Some bindings have no values at all, and another version of Hibernate may keep them elsewhere.
      return owner;
    }
  }

  private String encode(Object... parts) {
    if (!addAll(parts)) {
      return null;
    }
    return text.length() <= MAX_PLAIN ? text.toString() : "1#" + Names.digest(text.toString());
  }

  private boolean addAll(Object[] values) {
    for (Object value : values) {
      if (!add(value)) {
        return false;
      }
    }
    return true;
  }

  private boolean add(Object value) {
    if (value == null) {
      text.append('-');
      return true;
    }
    if (value instanceof Collection<?> values) {
      return add(values.toArray());
    }
    if (value instanceof Object[] values) {
      text.append('(');
      boolean known = addAll(values);
      text.append(')');
      return known;
    }
    if (value instanceof String || value instanceof Character) {
      return part('s', value);
    }
    if (value instanceof Long || value instanceof Integer || value instanceof Short || value instanceof Byte
        || value instanceof BigInteger) {
      return part('i', value);
    }
    if (value instanceof BigDecimal number) {
      return part('d', exact ? number : number.stripTrailingZeros());
    }
    if (value instanceof Double || value instanceof Float) {
      // The decimal form differs between Java versions.
      return part('f', Double.toHexString(((Number) value).doubleValue()));
    }
    if (value instanceof byte[] bytes) {
      return part('x', HexFormat.of().formatHex(bytes));
    }
    if (value instanceof char[] chars) {
      return part('s', new String(chars));
    }
    if (value instanceof Enum<?> constant) {
      return part('e', constant.name());
    }
    if (value instanceof Boolean || value instanceof UUID || value instanceof Locale || value instanceof Currency) {
      return part('v', value);
    }
    return addTime(value);
  }

  private boolean addTime(Object value) {
    if (value instanceof java.sql.Date || value instanceof Time) {
      // Their instants depend on the process's time zone, and their text does not, but it drops the milliseconds.
      return part('t', value + "." + Math.floorMod(((Date) value).getTime(), 1000));
    }
    if (value instanceof Date date) {
      return part('t', date.toInstant());
    }
    if (value instanceof Calendar calendar) {
      return part('t', calendar.toInstant() + (exact ? calendar.getTimeZone().getID() : ""));
    }
    if (!exact && value instanceof OffsetDateTime time) {
      return part('t', time.toInstant());
    }
    if (!exact && value instanceof ZonedDateTime time) {
      return part('t', time.toInstant());
    }
    return value.getClass().getPackageName().equals("java.time") && part('t', value);
  }

  private boolean part(char type, Object value) {
    String content = value.toString();
    text.append(type).append(content.length()).append(':');
    for (char c : content.toCharArray()) {
      // Only ASCII is sent, as UTF-8 would give every lone surrogate the same bytes.
      if (c < ' ' || c > '~' || c == '%') {
        text.append('%').append(HexFormat.of().toHexDigits(c));
      } else {
        text.append(c);
      }
    }
    return true;
  }
}
