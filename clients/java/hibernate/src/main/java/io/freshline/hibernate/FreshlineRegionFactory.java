package io.freshline.hibernate;

import java.util.Map;
import org.hibernate.boot.registry.classloading.spi.ClassLoaderService;
import org.hibernate.boot.spi.SessionFactoryOptions;
import org.hibernate.cache.CacheException;
import org.hibernate.cache.cfg.spi.DomainDataRegionBuildingContext;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.support.RegionNameQualifier;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;

/**
 * Hibernate's second-level cache on a Freshline cluster. Name this class in
 * {@code hibernate.cache.region.factory_class}, and set {@value #ADDRESS}.
 */
public final class FreshlineRegionFactory implements RegionFactory {
  /** The host:port of one node, or of several with commas between. Required. */
  public static final String ADDRESS = "hibernate.cache.freshline.address";
  /** More classes that cached values may hold, as {@link java.io.ObjectInputFilter} patterns. */
  public static final String ALLOWED_CLASSES = "hibernate.cache.freshline.allowed_classes";
  /** A bearer token. */
  public static final String TOKEN = "hibernate.cache.freshline.token";
  /** A PEM file of the authorities to trust. It turns TLS on. */
  public static final String TLS_CA = "hibernate.cache.freshline.tls_ca";
  /** A PEM file with this client's certificate, for mutual TLS. */
  public static final String TLS_CERT = "hibernate.cache.freshline.tls_cert";
  /** A PEM file with the key of that certificate. */
  public static final String TLS_KEY = "hibernate.cache.freshline.tls_key";

  private static final long serialVersionUID = 1;

  private transient boolean contributed;
  private transient String prefix;
  private transient String queryCache;
  private transient Codec codec;
  private transient Cluster cluster;
  private transient Publisher publisher;

  /** It makes no call to the cluster, so an application starts while that is down. */
  @Override
  public synchronized void start(SessionFactoryOptions options, Map<String, Object> settings) {
    if (cluster != null) {
      return;
    }
    if (!contributed) {
      throw new CacheException("Hibernate did not load " + FreshlineServiceContributor.class.getName()
          + ": keep the META-INF/services files of freshline-hibernate when you repackage it");
    }
    if (options.isDirectReferenceCacheEntriesEnabled()) {
      throw new CacheException("hibernate.cache.use_reference_entries cannot work with a remote cache: turn it off");
    }
    prefix = options.getCacheRegionPrefix();
    queryCache = Names.queryCache(prefix);
    ClassLoader loader =
        options.getServiceRegistry().requireService(ClassLoaderService.class).workWithClassLoader(all -> all);
    try {
      codec = new Codec(settings.getOrDefault(ALLOWED_CLASSES, "").toString(), loader);
    } catch (IllegalArgumentException e) {
      throw new CacheException(ALLOWED_CLASSES + " is not a list of class patterns: " + e.getMessage(), e);
    }
    cluster = Cluster.connect(settings);
    publisher = new Publisher(cluster);
  }

  @Override
  public synchronized void stop() {
    if (cluster != null) {
      publisher.close();
      cluster.close();
    }
  }

  @Override
  public boolean isMinimalPutsEnabledByDefault() {
    return true;
  }

  @Override
  public AccessType getDefaultAccessType() {
    return AccessType.READ_WRITE;
  }

  @Override
  public String qualify(String region) {
    return RegionNameQualifier.INSTANCE.qualify(prefix, region);
  }

  /** It is never stored, nor compared with another machine's. */
  @Override
  public long nextTimestamp() {
    return System.nanoTime();
  }

  @Override
  public CacheTransactionSynchronization createTransactionContext(SharedSessionContractImplementor session) {
    return new UnitOfWork(session, cluster, publisher);
  }

  @Override
  public DomainDataRegion buildDomainDataRegion(
      DomainDataRegionConfig config, DomainDataRegionBuildingContext context) {
    return new DataRegion(this, config);
  }

  @Override
  public QueryResultsRegion buildQueryResultsRegion(String name, SessionFactoryImplementor factory) {
    return new QueryRegion(this, name, new ColumnTypes(factory.getTypeConfiguration()));
  }

  @Override
  public TimestampsRegion buildTimestampsRegion(String name, SessionFactoryImplementor factory) {
    return new TableWrites(this, name);
  }

  void contributed() {
    contributed = true;
  }

  String queryCache() {
    return queryCache;
  }

  Codec codec() {
    return codec;
  }

  Cluster cluster() {
    return cluster;
  }

  Publisher publisher() {
    return publisher;
  }
}
