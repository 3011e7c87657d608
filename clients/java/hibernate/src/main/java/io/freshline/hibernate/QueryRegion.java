package io.freshline.hibernate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.hibernate.cache.spi.QueryKey;
import org.hibernate.cache.spi.QueryResultsCache;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.sql.results.jdbc.internal.CachedJdbcValuesMetadata;

/** A region of query results. A result is tagged with its region and its tables, and has no timestamp. */
final class QueryRegion implements QueryResultsRegion, QueryResultsCache {
  private static final int MAX_TAGS = 64;
  private static final String SHAPE = "rows";

  private final FreshlineRegionFactory factory;
  private final String name;
  private final ColumnTypes columnTypes;

  QueryRegion(FreshlineRegionFactory factory, String name, ColumnTypes columnTypes) {
    this.factory = factory;
    this.name = name;
    this.columnTypes = columnTypes;
  }

  @Override
  public List<?> get(QueryKey query, String[] tables, SharedSessionContractImplementor session) {
    return get(query, new HashSet<>(Arrays.asList(tables)), session);
  }

  @Override
  public List<?> get(QueryKey query, Set<String> tables, SharedSessionContractImplementor session) {
    String key = Keys.query(name, query);
    if (key == null || tables == null || tables.size() >= MAX_TAGS) {
      return null;
    }
    var tags = new ArrayList<>(List.of(Names.regionTag(name)));
    tables.forEach(table -> tags.add(Names.tableTag(table)));
    UnitOfWork work = UnitOfWork.of(session);
    work.rememberQuery(key, tags);
    if (!(factory.codec().decode(SHAPE, work.read(factory.queryCache(), key, tags)) instanceof List<?> stored)) {
      return null;
    }
    var rows = new ArrayList<Object>(stored);
    if (!rows.isEmpty() && rows.get(0) instanceof Columns columns) {
      CachedJdbcValuesMetadata metadata = columnTypes.restore(columns);
      if (metadata == null) {
        return null;
      }
      rows.set(0, metadata);
    }
    return rows;
  }

  @Override
  public boolean put(QueryKey query, List<?> result, SharedSessionContractImplementor session) {
    String key = Keys.query(name, query);
    if (key == null) {
      return false;
    }
    UnitOfWork work = UnitOfWork.of(session);
    List<String> tags = work.takeQuery(key);
    if (tags == null) {
      // The cache was not read, as under CacheMode.REFRESH, so the tables are unknown. The old result can still go.
      factory.cluster().tryInvalidate(List.of(Change.ofKey(factory.queryCache(), key)));
      return false;
    }
    var rows = new ArrayList<Object>(result);
    if (!rows.isEmpty() && rows.get(0) instanceof CachedJdbcValuesMetadata metadata) {
      rows.set(0, columnTypes.store(metadata));
    }
    return work.loaded(factory.queryCache(), key, tags, factory.codec().encode(SHAPE, rows), false);
  }

  @Override
  public Object getFromCache(Object key, SharedSessionContractImplementor session) {
    throw new UnsupportedOperationException("a result is read with its tables, through QueryResultsCache");
  }

  @Override
  public void putIntoCache(Object key, Object value, SharedSessionContractImplementor session) {
    throw new UnsupportedOperationException("a result is stored with its tables, through QueryResultsCache");
  }

  @Override
  public QueryResultsRegion getRegion() {
    return this;
  }

  @Override
  public String getName() {
    return name;
  }

  @Override
  public RegionFactory getRegionFactory() {
    return factory;
  }

  @Override
  public void clear() {
    factory.cluster().invalidate(List.of(Change.ofTag(factory.queryCache(), Names.regionTag(name))));
  }

  @Override
  public void destroy() {}
}
