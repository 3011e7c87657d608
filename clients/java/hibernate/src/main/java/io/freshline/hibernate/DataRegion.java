package io.freshline.hibernate;

import java.util.List;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.metamodel.model.domain.NavigableRole;

/** A region of entities, collections and natural ids: one cache. */
final class DataRegion implements DomainDataRegion {
  private final FreshlineRegionFactory factory;
  private final DomainDataRegionConfig config;
  private final String cache;

  DataRegion(FreshlineRegionFactory factory, DomainDataRegionConfig config) {
    this.factory = factory;
    this.config = config;
    this.cache = Names.regionCache(factory.qualify(config.getRegionName()));
  }

  String cache() {
    return cache;
  }

  @Override
  public EntityDataAccess getEntityDataAccess(NavigableRole role) {
    return new EntityAccess(this, find(config.getEntityCaching(), role));
  }

  @Override
  public NaturalIdDataAccess getNaturalIdDataAccess(NavigableRole role) {
    return new NaturalIdAccess(this, find(config.getNaturalIdCaching(), role));
  }

  @Override
  public CollectionDataAccess getCollectionDataAccess(NavigableRole role) {
    return new CollectionAccess(this, find(config.getCollectionCaching(), role));
  }

  private DomainDataCachingConfig find(List<? extends DomainDataCachingConfig> configs, NavigableRole role) {
    return configs.stream().filter(c -> c.getNavigableRole().equals(role)).findFirst().orElseThrow(
        () -> new IllegalArgumentException(role.getFullPath() + " is not cached in the region " + getName()));
  }

  @Override
  public String getName() {
    return config.getRegionName();
  }

  @Override
  public FreshlineRegionFactory getRegionFactory() {
    return factory;
  }

  @Override
  public void clear() {
    factory.cluster().invalidate(List.of(Change.ofAll(cache)));
  }

  /** The entries stay: other processes are using them. */
  @Override
  public void destroy() {}
}
