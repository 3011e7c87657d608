package io.freshline.hibernate;

import java.util.Arrays;
import java.util.List;
import org.hibernate.CacheMode;
import org.hibernate.binder.internal.TenantIdBinder;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CachedDomainDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.type.BasicType;
import org.hibernate.type.CompositeType;
import org.hibernate.type.Type;

/**
 * What entities, collections and natural ids have in common. A write only ever removes an entry; the next load
 * brings it back. Hibernate's soft locks are not used, as {@link UnitOfWork} follows the transaction itself.
 */
abstract class DataAccess implements CachedDomainDataAccess {
  /**
   * A row's key.
   *
   * @param text null for an identifier with no stable form; such a row is never cached, and so needs no guard
   * @param lacksTenant the application has tenants and none was given, as in every eviction by identifier
   */
  record Key(Object id, String text, boolean lacksTenant) {}

  private final DataRegion region;
  private final AccessType accessType;
  private final String role;
  private final Warnings warnings = new Warnings();

  DataAccess(DataRegion region, DomainDataCachingConfig config) {
    this.region = region;
    this.accessType = config.getAccessType();
    this.role = config.getNavigableRole().getFullPath();
  }

  /** Names the layout of the cached state, so that a process with another mapping misses and does not misread. */
  abstract String shape(SessionFactoryImplementor factory);

  final String role() {
    return role;
  }

  final String cache() {
    return region.cache();
  }

  final Cluster cluster() {
    return region.getRegionFactory().cluster();
  }

  final Key key(String kind, String tenant, Object id, Object disassembled, SessionFactoryImplementor factory) {
    String text = Keys.row(kind, role, tenant, disassembled);
    if (text == null) {
      warnings.warn(role + " is not cached, because the type of its identifier has no stable encoding", null);
    }
    return new Key(id, text, tenant == null && hasTenants(factory));
  }

  private static boolean hasTenants(SessionFactoryImplementor factory) {
    return factory.getSessionFactoryOptions().isMultiTenancyEnabled()
        || factory.getCurrentTenantIdentifierResolver() != null
        || factory.getDefinedFilterNames().contains(TenantIdBinder.FILTER_NAME);
  }

  static Object disassemble(Object id, Type type, SessionFactoryImplementor factory) {
    if (type instanceof BasicType<?> basic) {
      return basic.convertToRelationalValue(basic.getJavaTypeDescriptor().coerce(id));
    }
    return type.disassemble(id, factory);
  }

  static String describe(Type type) {
    if (type instanceof CompositeType composite) {
      return Arrays.toString(composite.getPropertyNames())
          + Arrays.stream(composite.getSubtypes()).map(DataAccess::describe).toList();
    }
    // Not the name of the type, which can hold a serial number.
    return type.getReturnedClassName();
  }

  final boolean offer(SharedSessionContractImplementor session, Object key, Object value, boolean evictsOther) {
    String text = ((Key) key).text();
    return text != null && UnitOfWork.of(session).loaded(cache(), text, List.of(),
        region.getRegionFactory().codec().encode(shape(session.getFactory()), value), evictsOther);
  }

  /** A new row has no entry to guard, so it is cached like a load. */
  final boolean inserted(SharedSessionContractImplementor session, Object key, Object value) {
    return offer(session, key, value, true);
  }

  final boolean updated(SharedSessionContractImplementor session, Object key) {
    if (accessType == AccessType.READ_ONLY) {
      throw new UnsupportedOperationException(role + " is cached read-only, and cannot be updated");
    }
    remove(session, key);
    return false;
  }

  @Override
  public DomainDataRegion getRegion() {
    return region;
  }

  @Override
  public AccessType getAccessType() {
    return accessType;
  }

  @Override
  public Object get(SharedSessionContractImplementor session, Object key) {
    String text = ((Key) key).text();
    if (text == null) {
      return null;
    }
    byte[] bytes = UnitOfWork.of(session).read(cache(), text, List.of());
    return region.getRegionFactory().codec().decode(shape(session.getFactory()), bytes);
  }

  @Override
  public boolean putFromLoad(SharedSessionContractImplementor session, Object key, Object value, Object version) {
    return offer(session, key, value, session.getCacheMode() == CacheMode.REFRESH);
  }

  @Override
  public boolean putFromLoad(
      SharedSessionContractImplementor session, Object key, Object value, Object version, boolean minimalPut) {
    return putFromLoad(session, key, value, version);
  }

  @Override
  public SoftLock lockItem(SharedSessionContractImplementor session, Object key, Object version) {
    remove(session, key);
    return null;
  }

  @Override
  public void unlockItem(SharedSessionContractImplementor session, Object key, SoftLock lock) {}

  @Override
  public void remove(SharedSessionContractImplementor session, Object key) {
    String text = ((Key) key).text();
    if (text != null) {
      change(session, Change.ofKey(cache(), text));
    }
  }

  @Override
  public void removeAll(SharedSessionContractImplementor session) {
    changeAll(session);
    if (!session.isEventSource() && session.getFactory().getSessionFactoryOptions().isQueryCacheEnabled()) {
      // A stateless session does not say which tables its bulk statement changes.
      UnitOfWork.of(session).change(List.of(Change.ofAll(region.getRegionFactory().queryCache())), true);
    }
  }

  final void changeAll(SharedSessionContractImplementor session) {
    change(session, Change.ofAll(cache()));
  }

  private void change(SharedSessionContractImplementor session, Change change) {
    UnitOfWork.of(session).change(List.of(change), accessType != AccessType.NONSTRICT_READ_WRITE);
  }

  @Override
  public boolean contains(Object key) {
    String text = ((Key) key).text();
    return text != null && cluster().get(cache(), text) != null;
  }

  /** There is no session here. The {@link #removeAll} that follows has one. */
  @Override
  public SoftLock lockRegion() {
    return null;
  }

  @Override
  public void unlockRegion(SoftLock lock) {}

  @Override
  public void evict(Object key) {
    String text = ((Key) key).text();
    if (((Key) key).lacksTenant()) {
      evictAll();
    } else if (text != null) {
      cluster().invalidate(List.of(Change.ofKey(cache(), text)));
    }
  }

  @Override
  public void evictAll() {
    region.clear();
  }
}
