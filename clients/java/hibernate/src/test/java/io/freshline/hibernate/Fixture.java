package io.freshline.hibernate;

import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.hibernate.SessionFactory;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.context.spi.CurrentTenantIdentifierResolver;
import org.hibernate.engine.jdbc.connections.spi.ConnectionProvider;
import org.hibernate.service.spi.Stoppable;
import org.junit.jupiter.api.Assumptions;

/** A schema and a region prefix of their own on the test servers, and session factories on them. */
final class Fixture implements AutoCloseable {
  final String prefix = "t" + UUID.randomUUID().toString().replace("-", "");
  final String addresses = require("FRESHLINE_TEST_ADDRS");
  private final URI postgres = URI.create(require("FRESHLINE_TEST_POSTGRES"));
  private final List<SessionFactory> factories = new ArrayList<>();

  /** Runs in place of the driver's commit. */
  interface Commit {
    void run(Connection connection) throws SQLException;
  }

  /** It applies to this thread's next commit, in any factory. */
  final ThreadLocal<Commit> nextCommit = new ThreadLocal<>();

  Fixture() {
    sql("create schema " + prefix);
  }

  static String require(String variable) {
    String value = System.getenv(variable);
    if (value == null) {
      assertNotEquals("true", System.getenv("CI"), variable + " is not set");
      System.err.println("SKIPPED: " + variable + " is not set; run make test");
      Assumptions.abort();
    }
    return value;
  }

  /** The first factory creates the tables. */
  SessionFactory factory(List<Class<?>> entities, Map<String, String> settings) {
    var configuration = new Configuration()
        .setProperty("hibernate.cache.region.factory_class", FreshlineRegionFactory.class.getName())
        .setProperty(FreshlineRegionFactory.ADDRESS, addresses)
        .setProperty("hibernate.cache.use_query_cache", "true")
        .setProperty("hibernate.cache.region_prefix", prefix)
        .setProperty("hibernate.generate_statistics", "true")
        .setProperty("hibernate.hbm2ddl.auto", factories.isEmpty() ? "create-only" : "none");
    configuration.getProperties().put("hibernate.connection.provider_class", new Pool());
    settings.forEach(configuration::setProperty);
    entities.forEach(configuration::addAnnotatedClass);
    if (entities.contains(Model.Seat.class)) {
      configuration.setCurrentTenantIdentifierResolver(new DefaultTenant());
    }
    factories.add(configuration.buildSessionFactory());
    return factories.get(factories.size() - 1);
  }

  /** Changes the database without telling the cache. */
  void sql(String text) {
    try (Connection connection = connect(); var statement = connection.createStatement()) {
      statement.execute(text);
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Waits until every load so far has been stored or refused. */
  void settle() {
    for (SessionFactory factory : factories) {
      await(() -> factory.isClosed() || regions(factory).publisher().isIdle());
    }
  }

  static FreshlineRegionFactory regions(SessionFactory factory) {
    return (FreshlineRegionFactory) factory.getCache().unwrap(RegionFactory.class);
  }

  static void await(BooleanSupplier condition) {
    long deadline = System.nanoTime() + Duration.ofSeconds(90).toNanos();
    while (!condition.getAsBoolean()) {
      assertTrue(System.nanoTime() - deadline < 0 && !Thread.interrupted(), "the condition never held");
      LockSupport.parkNanos(5_000_000);
    }
  }

  private Connection connect() throws SQLException {
    String[] user = postgres.getUserInfo().split(":", 2);
    String url = "jdbc:postgresql://" + postgres.getHost() + ":" + postgres.getPort() + postgres.getPath();
    return DriverManager.getConnection(url + "?currentSchema=" + prefix, user[0], user.length > 1 ? user[1] : "");
  }

  @Override
  public void close() {
    factories.forEach(SessionFactory::close);
  }

  private static final class DefaultTenant implements CurrentTenantIdentifierResolver<String> {
    @Override
    public String resolveCurrentTenantIdentifier() {
      return "main";
    }

    @Override
    public boolean validateExistingCurrentSessions() {
      return false;
    }
  }

  @SuppressWarnings("serial")
  private final class Pool implements ConnectionProvider, Stoppable {
    private final Queue<Connection> idle = new ConcurrentLinkedQueue<>();

    @Override
    public Connection getConnection() throws SQLException {
      Connection pooled = idle.poll();
      if (pooled != null) {
        return pooled;
      }
      Connection real = connect();
      Class<?>[] types = {Connection.class};
      return (Connection) Proxy.newProxyInstance(getClass().getClassLoader(), types, (proxy, method, arguments) -> {
        Commit commit = method.getName().equals("commit") ? nextCommit.get() : null;
        if (commit != null) {
          nextCommit.remove();
          commit.run(real);
          return null;
        }
        try {
          return method.invoke(real, arguments);
        } catch (InvocationTargetException e) {
          throw e.getCause();
        }
      });
    }

    @Override
    public void closeConnection(Connection connection) throws SQLException {
      connection.setAutoCommit(true);
      connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
      idle.add(connection);
    }

    @Override
    public void stop() {
      for (Connection connection : idle) {
        try {
          connection.close();
        } catch (SQLException e) {
          throw new IllegalStateException(e);
        }
      }
    }

    @Override
    public boolean supportsAggressiveRelease() {
      return false;
    }

    @Override
    public boolean isUnwrappableAs(Class<?> type) {
      return false;
    }

    @Override
    public <T> T unwrap(Class<T> type) {
      throw new UnsupportedOperationException();
    }
  }
}
