package io.freshline.hibernate;

import org.hibernate.cache.spi.TimestampsCache;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.event.spi.EventType;
import org.hibernate.event.spi.PreDeleteEvent;
import org.hibernate.event.spi.PreDeleteEventListener;
import org.hibernate.event.spi.PreInsertEvent;
import org.hibernate.event.spi.PreInsertEventListener;
import org.hibernate.event.spi.PreUpdateEvent;
import org.hibernate.event.spi.PreUpdateEventListener;
import org.hibernate.event.spi.PreUpsertEvent;
import org.hibernate.event.spi.PreUpsertEventListener;
import org.hibernate.persister.entity.EntityPersister;

/**
 * Declares the writes that Hibernate reports to a cache too late or never: a deleted natural id, which it evicts only
 * after the commit, and the tables and natural ids that a stateless session changes. It vetoes nothing.
 */
final class WriteListener
    implements PreInsertEventListener, PreUpdateEventListener, PreUpsertEventListener, PreDeleteEventListener {
  static void register(SessionFactoryImplementor factory) {
    var listener = new WriteListener();
    var registry = factory.getEventListenerRegistry();
    registry.getEventListenerGroup(EventType.PRE_INSERT).appendListener(listener);
    registry.getEventListenerGroup(EventType.PRE_UPDATE).appendListener(listener);
    registry.getEventListenerGroup(EventType.PRE_UPSERT).appendListener(listener);
    registry.getEventListenerGroup(EventType.PRE_DELETE).appendListener(listener);
  }

  @Override
  public boolean onPreInsert(PreInsertEvent event) {
    writing(event.getSession(), event.getPersister());
    return false;
  }

  @Override
  public boolean onPreUpdate(PreUpdateEvent event) {
    overwriting(event.getSession(), event.getPersister());
    return false;
  }

  @Override
  public boolean onPreUpsert(PreUpsertEvent event) {
    overwriting(event.getSession(), event.getPersister());
    return false;
  }

  @Override
  public boolean onPreDelete(PreDeleteEvent event) {
    SharedSessionContractImplementor session = event.getSession();
    EntityPersister entity = event.getPersister();
    overwriting(session, entity);
    if (entity.hasNaturalIdCache() && event.getDeletedState() != null) {
      NaturalIdDataAccess access = entity.getNaturalIdCacheAccessStrategy();
      Object values = entity.getNaturalIdMapping().extractNaturalIdFromEntityState(event.getDeletedState());
      access.remove(session, access.generateCacheKey(values, entity, session));
    }
    return false;
  }

  private static void overwriting(SharedSessionContractImplementor session, EntityPersister entity) {
    writing(session, entity);
    if (!session.isEventSource() && entity.hasNaturalIdCache()) {
      // The row's old natural id is unknown.
      ((DataAccess) entity.getNaturalIdCacheAccessStrategy()).changeAll(session);
    }
  }

  private static void writing(SharedSessionContractImplementor session, EntityPersister entity) {
    UnitOfWork.of(session).writing();
    if (session.isEventSource()) {
      return;
    }
    TimestampsCache tables = session.getFactory().getCache().getTimestampsCache();
    tables.preInvalidate(entity.getPropertySpaces(), session);
    if (entity.hasCollections()) {
      session.getFactory().getMappingMetamodel().forEachCollectionDescriptor(collection -> {
        if (collection.getOwnerEntityPersister().isSubclassEntityName(entity.getEntityName())) {
          tables.preInvalidate(collection.getCollectionSpaces(), session);
        }
      });
    }
  }
}
