package io.freshline.hibernate;

import org.hibernate.cache.internal.EnabledCaching;
import org.hibernate.cache.spi.CacheImplementor;
import org.hibernate.cache.spi.QueryResultsCache;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsCache;
import org.hibernate.engine.spi.CacheInitiator;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.service.spi.SessionFactoryServiceContributor;
import org.hibernate.service.spi.SessionFactoryServiceInitiator;
import org.hibernate.service.spi.SessionFactoryServiceInitiatorContext;
import org.hibernate.service.spi.SessionFactoryServiceRegistryBuilder;

/**
 * Puts tags in the place of Hibernate's query timestamps, which a {@link RegionFactory} alone cannot do: it is never
 * told a query's tables. Hibernate finds this class by itself. It does nothing under any other region factory.
 */
public final class FreshlineServiceContributor implements SessionFactoryServiceContributor {
  @Override
  public void contribute(SessionFactoryServiceRegistryBuilder builder) {
    builder.addInitiator(new Initiator());
  }

  private static final class Initiator implements SessionFactoryServiceInitiator<CacheImplementor> {
    @Override
    public Class<CacheImplementor> getServiceInitiated() {
      return CacheImplementor.class;
    }

    @Override
    public CacheImplementor initiateService(SessionFactoryServiceInitiatorContext context) {
      if (!(context.getServiceRegistry().getService(RegionFactory.class) instanceof FreshlineRegionFactory regions)) {
        return CacheInitiator.INSTANCE.initiateService(context);
      }
      regions.contributed();
      WriteListener.register(context.getSessionFactory());
      return new Caching(context.getSessionFactory());
    }
  }

  private static final class Caching extends EnabledCaching {
    private static final long serialVersionUID = 1;

    Caching(SessionFactoryImplementor factory) {
      super(factory);
    }

    @Override
    public TimestampsCache getTimestampsCache() {
      TimestampsCache standard = super.getTimestampsCache();
      return standard.getRegion() instanceof TableWrites tables ? tables : standard;
    }

    @Override
    public QueryResultsCache getDefaultQueryResultsCache() {
      return tagged(super.getDefaultQueryResultsCache());
    }

    @Override
    public QueryResultsCache getQueryResultsCache(String region) {
      return tagged(super.getQueryResultsCache(region));
    }

    @Override
    public QueryResultsCache getQueryResultsCacheStrictly(String region) {
      return tagged(super.getQueryResultsCacheStrictly(region));
    }

    /** This includes the regions that only other processes have used. */
    @Override
    public void evictQueryRegions() {
      if (getTimestampsCache() instanceof TableWrites tables) {
        tables.clear();
      }
    }

    private static QueryResultsCache tagged(QueryResultsCache standard) {
      return standard == null ? null : (QueryRegion) standard.getRegion();
    }
  }
}
