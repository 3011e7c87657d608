package io.freshline.hibernate;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.hibernate.sql.results.jdbc.internal.CachedJdbcValuesMetadata;
import org.hibernate.type.BasicType;
import org.hibernate.type.descriptor.converter.spi.BasicValueConverter;
import org.hibernate.type.descriptor.converter.spi.JpaAttributeConverter;
import org.hibernate.type.spi.TypeConfiguration;

/**
 * Stores a result's column types by name. Hibernate compares them by identity, so a deserialised copy would never
 * match, and reading one would open the class filter to its whole type system.
 */
final class ColumnTypes {
  private final TypeConfiguration configuration;
  /** Bounded by the types of the mapping. */
  private final Map<String, BasicType<?>> known = new ConcurrentHashMap<>();

  ColumnTypes(TypeConfiguration configuration) {
    this.configuration = configuration;
  }

  Columns store(CachedJdbcValuesMetadata metadata) {
    var names = new String[metadata.getColumnCount()];
    var types = new String[names.length];
    for (int i = 0; i < names.length; i++) {
      names[i] = columnName(metadata, i + 1);
      if (metadata.getStoredJavaType(i) != null) {
        BasicType<?> type = metadata.resolveType(i + 1, null, configuration);
        types[i] = name(type);
        known.put(types[i], type);
      }
    }
    return new Columns(names, types, metadata.getValueIndexesToCacheIndexes());
  }

  /** Returns null if a type is unknown here. Running the query once makes it known. */
  CachedJdbcValuesMetadata restore(Columns columns) {
    var types = new BasicType<?>[columns.types().length];
    for (int i = 0; i < types.length; i++) {
      String name = columns.types()[i];
      if (name != null) {
        types[i] = known.get(name);
        if (types[i] == null) {
          return null;
        }
      }
    }
    return new CachedJdbcValuesMetadata(columns.names(), types, columns.indexes());
  }

  private static String columnName(CachedJdbcValuesMetadata metadata, int position) {
    try {
      return metadata.resolveColumnName(position);
    } catch (CachedJdbcValuesMetadata.CacheMetadataIncompleteException unnamed) {
      return null;
    }
  }

  private static String name(BasicType<?> type) {
    String name = type.getJavaTypeDescriptor().getTypeName() + " " + type.getJdbcType().getDefaultSqlTypeCode();
    BasicValueConverter<?, ?> converter = type.getValueConverter();
    if (converter instanceof JpaAttributeConverter<?, ?> jpa) {
      return name + " " + jpa.getConverterJavaType().getTypeName();
    }
    return converter == null ? name : name + " " + converter.getClass().getName();
  }
}
