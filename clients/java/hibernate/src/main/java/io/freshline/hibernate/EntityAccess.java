package io.freshline.hibernate;

import java.util.Arrays;
import java.util.TreeSet;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;

/** The cached entities of one hierarchy. */
final class EntityAccess extends DataAccess implements EntityDataAccess {
  /** Computed at first use, as regions are built before the mapping is. */
  private volatile String shape;

  EntityAccess(DataRegion region, DomainDataCachingConfig config) {
    super(region, config);
  }

  @Override
  String shape(SessionFactoryImplementor factory) {
    if (shape == null) {
      var mapping = factory.getMappingMetamodel();
      var layout = new StringBuilder().append(factory.getSessionFactoryOptions().isStructuredCacheEntriesEnabled());
      for (String name : new TreeSet<>(mapping.getEntityDescriptor(role()).getSubclassEntityNames())) {
        EntityPersister entity = mapping.getEntityDescriptor(name);
        layout.append(name).append(Arrays.toString(entity.getPropertyNames()))
            .append(Arrays.stream(entity.getPropertyTypes()).map(DataAccess::describe).toList());
      }
      shape = Names.digest(layout.toString()).substring(0, 16);
    }
    return shape;
  }

  @Override
  public Object generateCacheKey(Object id, EntityPersister entity, SessionFactoryImplementor factory, String tenant) {
    return key("entity", tenant, id, disassemble(id, entity.getIdentifierType(), factory), factory);
  }

  @Override
  public Object getCacheKeyId(Object key) {
    return ((Key) key).id();
  }

  @Override
  public boolean insert(SharedSessionContractImplementor session, Object key, Object value, Object version) {
    return inserted(session, key, value);
  }

  @Override
  public boolean afterInsert(SharedSessionContractImplementor session, Object key, Object value, Object version) {
    return false;
  }

  @Override
  public boolean update(
      SharedSessionContractImplementor session, Object key, Object value, Object version, Object previousVersion) {
    return updated(session, key);
  }

  @Override
  public boolean afterUpdate(SharedSessionContractImplementor session, Object key, Object value, Object version,
      Object previousVersion, SoftLock lock) {
    return false;
  }
}
