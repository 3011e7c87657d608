package io.freshline.hibernate;

import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsCache;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.engine.spi.SharedSessionContractImplementor;

/** Stands in for the timestamps: a write to a table is a write to its tag, which voids the results that carry it. */
final class TableWrites implements TimestampsRegion, TimestampsCache {
  private final FreshlineRegionFactory factory;
  private final String name;

  TableWrites(FreshlineRegionFactory factory, String name) {
    this.factory = factory;
    this.name = name;
  }

  @Override
  public void preInvalidate(String[] tables, SharedSessionContractImplementor session) {
    if (tables.length > 0) {
      UnitOfWork.of(session).change(
          Arrays.stream(tables).map(table -> Change.ofTag(factory.queryCache(), Names.tableTag(table))).toList(), true);
    }
  }

  /** The write has been ended with the transaction. */
  @Override
  public void invalidate(String[] tables, SharedSessionContractImplementor session) {}

  /** No timestamp proves anything. {@link QueryRegion} does not ask. */
  @Override
  public boolean isUpToDate(String[] tables, Long timestamp, SharedSessionContractImplementor session) {
    return false;
  }

  @Override
  public boolean isUpToDate(Collection<String> tables, Long timestamp, SharedSessionContractImplementor session) {
    return false;
  }

  @Override
  public Object getFromCache(Object table, SharedSessionContractImplementor session) {
    throw new UnsupportedOperationException("Freshline keeps no timestamps");
  }

  @Override
  public void putIntoCache(Object table, Object timestamp, SharedSessionContractImplementor session) {
    throw new UnsupportedOperationException("Freshline keeps no timestamps");
  }

  @Override
  public TimestampsRegion getRegion() {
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
    factory.cluster().invalidate(List.of(Change.ofAll(factory.queryCache())));
  }

  @Override
  public void destroy() {}
}
