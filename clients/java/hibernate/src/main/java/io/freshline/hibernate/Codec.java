package io.freshline.hibernate;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;

/** Turns Hibernate's disassembled state into bytes and back, reading only the classes that a filter allows. */
final class Codec {
  private static final int FORMAT = 1;
  private static final int MAX_DEPTH = 20;
  /** A hash table is allocated larger than its content, so an array may have more elements than there are bytes. */
  private static final int ELEMENTS_PER_BYTE = 4;
  private static final String ALLOWED = String.join(";",
      "java.lang.Object;java.lang.String;java.lang.Number;java.lang.Enum;java.lang.Boolean;java.lang.Character",
      "java.lang.Byte;java.lang.Short;java.lang.Integer;java.lang.Long;java.lang.Float;java.lang.Double",
      "java.io.Serializable;java.math.*;java.time.*;java.sql.Date;java.sql.Time;java.sql.Timestamp",
      "java.util.UUID;java.util.Date;java.util.Locale;java.util.Currency;java.util.Calendar",
      "java.util.GregorianCalendar;java.util.TimeZone;java.util.SimpleTimeZone;sun.util.calendar.ZoneInfo",
      "java.util.ArrayList;java.util.HashMap;java.util.LinkedHashMap;java.util.Map$Entry",
      "org.hibernate.cache.spi.entry.StandardCacheEntryImpl;org.hibernate.cache.spi.entry.CollectionCacheEntry",
      "org.hibernate.bytecode.enhance.spi.LazyPropertyInitializer$1",
      "org.hibernate.property.access.internal.PropertyAccessStrategyBackRefImpl$1",
      "org.hibernate.type.AnyType$ObjectTypeCacheEntry",
      Columns.class.getName());

  private final ObjectInputFilter patterns;
  private final ClassLoader loader;
  private final Warnings warnings = new Warnings();

  /** The extra patterns, in the syntax of {@link ObjectInputFilter.Config#createFilter}, come before the built-in. */
  Codec(String extraPatterns, ClassLoader loader) {
    this.patterns = ObjectInputFilter.Config.createFilter(extraPatterns.replaceAll("\\s", "") + ";" + ALLOWED);
    this.loader = loader;
  }

  /** Returns null for a value that cannot be serialised. The shape names the mapping that gave the value. */
  byte[] encode(String shape, Object value) {
    var bytes = new ByteArrayOutputStream();
    bytes.write(FORMAT);
    try (var out = new ObjectOutputStream(bytes)) {
      out.writeUTF(shape);
      out.writeObject(value);
    } catch (IOException | RuntimeException e) {
      warnings.warn("A value is not cached, because it cannot be serialised", e);
      return null;
    }
    return bytes.toByteArray();
  }

  /** Returns null, a miss, for no bytes, another format or shape, damage, or a class that is not allowed. */
  Object decode(String shape, byte[] bytes) {
    if (bytes == null || bytes.length == 0 || bytes[0] != FORMAT) {
      return null;
    }
    try (var in = new Input(bytes)) {
      return in.readUTF().equals(shape) ? in.readObject() : null;
    } catch (IOException | ClassNotFoundException | RuntimeException e) {
      warnings.warn("A cached value counts as a miss, because it cannot be read", e);
      return null;
    }
  }

  private ObjectInputFilter.Status check(ObjectInputFilter.FilterInfo info, int size) {
    if (info.depth() > MAX_DEPTH || info.arrayLength() > (long) size * ELEMENTS_PER_BYTE) {
      return ObjectInputFilter.Status.REJECTED;
    }
    var status = patterns.checkInput(info);
    Class<?> type = info.serialClass();
    if (status != ObjectInputFilter.Status.UNDECIDED || type == null) {
      return status;
    }
    while (type.isArray()) {
      type = type.getComponentType();
    }
    if (type.isPrimitive() || Enum.class.isAssignableFrom(type)) {
      return ObjectInputFilter.Status.ALLOWED;
    }
    warnings.warn("A cached value holds a " + type.getName() + "; to read it, add the class to "
        + FreshlineRegionFactory.ALLOWED_CLASSES, null);
    return ObjectInputFilter.Status.REJECTED;
  }

  private final class Input extends ObjectInputStream {
    Input(byte[] bytes) throws IOException {
      super(new ByteArrayInputStream(bytes, 1, bytes.length - 1));
      ObjectInputFilter own = info -> check(info, bytes.length);
      setObjectInputFilter(ObjectInputFilter.merge(own, getObjectInputFilter()));
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass description) throws ClassNotFoundException {
      // Not initialised: the filter has yet to see it.
      return Class.forName(description.getName(), false, loader);
    }

    @Override
    protected Class<?> resolveProxyClass(String[] interfaces) throws IOException {
      throw new InvalidClassException("a cached value may not hold a proxy");
    }
  }
}
