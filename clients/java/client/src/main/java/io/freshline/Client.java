package io.freshline;

import io.freshline.Transport.Retry;
import io.freshline.v1.AdminServiceGrpc;
import io.freshline.v1.ApplyCacheRequest;
import io.freshline.v1.ApplyCacheResponse;
import io.freshline.v1.CacheDefinition;
import io.freshline.v1.DeleteCacheRequest;
import io.freshline.v1.GetCacheRequest;
import io.freshline.v1.ListCachesRequest;
import io.grpc.ChannelCredentials;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.TlsChannelCredentials;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/** A connection to a cluster. It is safe for concurrent use: make one and share it. */
public final class Client implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger("io.freshline");

  final Transport transport;
  final Background background = new Background();
  final Duration timeout;
  final Duration fetchTimeout;
  private final LongAdder faults = new LongAdder();

  private Client(Builder builder) {
    transport = new Transport(builder.addresses.stream().map(builder::channel).toList());
    timeout = builder.timeout;
    fetchTimeout = builder.fetchTimeout;
  }

  /** Returns a client with the default settings, without waiting for a node. */
  public static Client connect(String addresses) {
    return builder(addresses).build();
  }

  /** Starts a client of the nodes at "host:port", or several such separated by commas. */
  public static Builder builder(String addresses) {
    return new Builder(addresses);
  }

  /** Returns a handle on a cache. Keep it: it remembers whether the cache is in reach. */
  public Cache cache(String name) {
    return new Cache(this, name);
  }

  /** Opens a write on targets in any caches. Call it before the database commits, and roll back if it throws. */
  public Write beginWrite(Collection<Target> targets) {
    return new Write(this, targets, timeout);
  }

  /** See {@link #beginWrite(Collection)}. */
  public Write beginWrite(Target... targets) {
    return beginWrite(List.of(targets));
  }

  /** Creates a cache or replaces its definition. */
  public ApplyCacheResponse applyCache(CacheDefinition definition) {
    return call(AdminServiceGrpc.getApplyCacheMethod(), ApplyCacheRequest.newBuilder().setCache(definition).build());
  }

  /** Returns a definition with its defaults filled in, or throws with {@link Reason#UNKNOWN_CACHE}. */
  public CacheDefinition getCache(String name) {
    return call(AdminServiceGrpc.getGetCacheMethod(), GetCacheRequest.newBuilder().setCache(name).build()).getCache();
  }

  /** Returns every definition, by name. */
  public List<CacheDefinition> listCaches() {
    return call(AdminServiceGrpc.getListCachesMethod(), ListCachesRequest.getDefaultInstance()).getCachesList();
  }

  /** Removes a cache and its entries. */
  public void deleteCache(String name) {
    var request = DeleteCacheRequest.newBuilder().setCache(name).build();
    transport.call(AdminServiceGrpc.getDeleteCacheMethod(), request, Retry.UNSENT, timeout);
  }

  /** Counts the failures that were kept from callers, such as fetches that went to their loaders. */
  public long faults() {
    return faults.sum();
  }

  /** Briefly waits for fills in the background, and disconnects. Writes and locks that are open lapse. */
  @Override
  public void close() {
    background.close(fetchTimeout);
    transport.close();
  }

  void absorb(String what, RuntimeException cause) {
    faults.increment();
    LOG.log(System.Logger.Level.DEBUG, what, cause);
  }

  private <Q, R> R call(MethodDescriptor<Q, R> method, Q request) {
    return transport.call(method, request, Retry.ALWAYS, timeout);
  }

  static Duration positive(Duration timeout) {
    if (timeout.isNegative() || timeout.isZero()) {
      throw FreshlineException.badInput("a timeout must be positive, not " + timeout);
    }
    return timeout;
  }

  /** A client's settings. */
  public static final class Builder {
    private static final int MAX_REPLY_BYTES = 40 << 20;

    private final List<URI> addresses;
    private final Metadata headers = new Metadata();
    private TlsChannelCredentials.Builder tls;
    private Duration timeout = Duration.ofSeconds(5);
    private Duration fetchTimeout = Duration.ofSeconds(1);

    private Builder(String addresses) {
      this.addresses = Arrays.stream(addresses.split(",", -1)).map(String::strip).map(Builder::parse).toList();
    }

    private static URI parse(String address) {
      String refusal = "the address \"" + address + "\" is not host:port";
      try {
        URI uri = new URI("//" + address).parseServerAuthority();
        if (uri.getPort() < 1 || uri.getPort() > 0xFFFF || !address.equals(uri.getHost() + ":" + uri.getPort())) {
          throw FreshlineException.badInput(refusal);
        }
        return uri;
      } catch (URISyntaxException e) {
        throw FreshlineException.badInput(refusal + ": " + e.getReason());
      }
    }

    /** Bounds each call, with its retries. The default is 5 s. */
    public Builder timeout(Duration limit) {
      timeout = positive(limit);
      return this;
    }

    /** How long a fetch gives the cache, beyond its wait, before it calls the loader. The default is 1 s. */
    public Builder fetchTimeout(Duration limit) {
      fetchTimeout = positive(limit);
      return this;
    }

    /** Sends a bearer token with every call. */
    public Builder token(String token) {
      if (!token.matches("[!-~]+")) {
        throw FreshlineException.badInput("a token must be printable ASCII, without spaces or line ends");
      }
      var key = Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);
      headers.discardAll(key);
      headers.put(key, "Bearer " + token);
      return this;
    }

    /** Uses TLS, and trusts the JVM's authorities. */
    public Builder tls() {
      if (tls == null) {
        tls = TlsChannelCredentials.newBuilder();
      }
      return this;
    }

    /** Uses TLS, and trusts only the authorities in a PEM file. */
    public Builder tls(Path authorities) {
      try {
        tls().tls.trustManager(authorities.toFile());
      } catch (IOException e) {
        throw FreshlineException.badInput("cannot read the authorities: " + e.getMessage());
      }
      return this;
    }

    /** Uses mutual TLS, with PEM files of a certificate chain and its PKCS #8 key. */
    public Builder certificate(Path chain, Path key) {
      try {
        tls().tls.keyManager(chain.toFile(), key.toFile());
      } catch (IOException e) {
        throw FreshlineException.badInput("cannot read the certificate or its key: " + e.getMessage());
      }
      return this;
    }

    /** Returns the client, without waiting for a node. */
    public Client build() {
      return new Client(this);
    }

    private ManagedChannel channel(URI address) {
      ChannelCredentials credentials = tls == null ? InsecureChannelCredentials.create() : tls.build();
      Metadata attached = new Metadata();
      attached.merge(headers);
      return Grpc.newChannelBuilderForAddress(address.getHost(), address.getPort(), credentials)
          .intercept(MetadataUtils.newAttachHeadersInterceptor(attached))
          .maxInboundMessageSize(MAX_REPLY_BYTES)
          .keepAliveTime(10, TimeUnit.SECONDS)
          .keepAliveTimeout(3, TimeUnit.SECONDS)
          // With no service config, gRPC repeats only what provably reached no handler.
          .disableServiceConfigLookUp()
          .build();
    }
  }
}
