package io.freshline.hibernate;

import java.util.List;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.internal.NaturalIdCacheKey;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;

/** The cached identifiers of one hierarchy, by natural id. */
final class NaturalIdAccess extends DataAccess implements NaturalIdDataAccess {
  NaturalIdAccess(DataRegion region, DomainDataCachingConfig config) {
    super(region, config);
  }

  @Override
  String shape(SessionFactoryImplementor factory) {
    return describe(factory.getMappingMetamodel().getEntityDescriptor(role()).getIdentifierType());
  }

  @Override
  public Object generateCacheKey(Object values, EntityPersister entity, SharedSessionContractImplementor session) {
    Object disassembled = NaturalIdCacheKey.from(values, entity, session).getNaturalIdValues();
    return key("natural", session.getTenantIdentifier(), values, disassembled, session.getFactory());
  }

  @Override
  public Object getNaturalIdValues(Object key) {
    return ((Key) key).id();
  }

  @Override
  public boolean insert(SharedSessionContractImplementor session, Object key, Object value) {
    return inserted(session, key, value);
  }

  @Override
  public boolean afterInsert(SharedSessionContractImplementor session, Object key, Object value) {
    return false;
  }

  /** Hibernate calls this on every update of the entity, also when the natural id is unchanged. */
  @Override
  public boolean update(SharedSessionContractImplementor session, Object key, Object value) {
    remove(session, key);
    return false;
  }

  @Override
  public boolean afterUpdate(SharedSessionContractImplementor session, Object key, Object value, SoftLock lock) {
    return false;
  }

  /** Only Hibernate's own tidying evicts one natural id, and that must not fail a read or a finished transaction. */
  @Override
  public void evict(Object key) {
    String text = ((Key) key).text();
    if (text != null) {
      cluster().tryInvalidate(List.of(Change.ofKey(cache(), text)));
    }
  }
}
