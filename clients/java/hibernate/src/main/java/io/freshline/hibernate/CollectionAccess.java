package io.freshline.hibernate;

import java.util.List;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.collection.CollectionPersister;

/** The cached collections of one role. */
final class CollectionAccess extends DataAccess implements CollectionDataAccess {
  /** Computed at first use, as regions are built before the mapping is. */
  private volatile String shape;

  CollectionAccess(DataRegion region, DomainDataCachingConfig config) {
    super(region, config);
  }

  @Override
  @SuppressWarnings("removal")
  String shape(SessionFactoryImplementor factory) {
    if (shape == null) {
      CollectionPersister collection = factory.getMappingMetamodel().getCollectionDescriptor(role());
      shape = Names.digest(factory.getSessionFactoryOptions().isStructuredCacheEntriesEnabled()
          + describe(collection.getCollectionType()) + describe(collection.getElementType())
          + (collection.hasIndex() ? describe(collection.getIndexType()) : "")).substring(0, 16);
    }
    return shape;
  }

  @Override
  @SuppressWarnings("removal")
  public Object generateCacheKey(
      Object id, CollectionPersister collection, SessionFactoryImplementor factory, String tenant) {
    return key("collection", tenant, id, disassemble(id, collection.getKeyType(), factory), factory);
  }

  @Override
  public Object getCacheKeyId(Object key) {
    return ((Key) key).id();
  }

  /** With auto_evict_collection_cache, Hibernate locks and unlocks a region with no removeAll in between. */
  @Override
  public void unlockRegion(SoftLock lock) {
    cluster().tryInvalidate(List.of(Change.ofAll(cache())));
  }
}
