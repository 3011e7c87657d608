package io.freshline.v1;

import static io.grpc.MethodDescriptor.generateFullMethodName;

/**
 * <pre>
 * SourceService is implemented by you, in front of your database. Nodes call it
 * for a cache whose definition has a source, passing on the caller's deadline.
 * If Store or Delete fails and nothing was written, return INVALID_ARGUMENT,
 * NOT_FOUND, ALREADY_EXISTS, PERMISSION_DENIED, FAILED_PRECONDITION, ABORTED,
 * OUT_OF_RANGE, UNIMPLEMENTED or UNAUTHENTICATED. After any other code the write
 * may still commit, so the key stays uncached for one writer's lease.
 * </pre>
 */
@io.grpc.stub.annotations.GrpcGenerated
public final class SourceServiceGrpc {

  private SourceServiceGrpc() {}

  public static final java.lang.String SERVICE_NAME = "freshline.v1.SourceService";

  // Static method descriptors that strictly reflect the proto.
  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.LoadRequest,
      io.freshline.v1.LoadResponse> getLoadMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Load",
      requestType = io.freshline.v1.LoadRequest.class,
      responseType = io.freshline.v1.LoadResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.LoadRequest,
      io.freshline.v1.LoadResponse> getLoadMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.LoadRequest, io.freshline.v1.LoadResponse> getLoadMethod;
    if ((getLoadMethod = SourceServiceGrpc.getLoadMethod) == null) {
      synchronized (SourceServiceGrpc.class) {
        if ((getLoadMethod = SourceServiceGrpc.getLoadMethod) == null) {
          SourceServiceGrpc.getLoadMethod = getLoadMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.LoadRequest, io.freshline.v1.LoadResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Load"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.LoadRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.LoadResponse.getDefaultInstance()))
              .setSchemaDescriptor(new SourceServiceMethodDescriptorSupplier("Load"))
              .build();
        }
      }
    }
    return getLoadMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.StoreRequest,
      io.freshline.v1.StoreResponse> getStoreMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Store",
      requestType = io.freshline.v1.StoreRequest.class,
      responseType = io.freshline.v1.StoreResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.StoreRequest,
      io.freshline.v1.StoreResponse> getStoreMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.StoreRequest, io.freshline.v1.StoreResponse> getStoreMethod;
    if ((getStoreMethod = SourceServiceGrpc.getStoreMethod) == null) {
      synchronized (SourceServiceGrpc.class) {
        if ((getStoreMethod = SourceServiceGrpc.getStoreMethod) == null) {
          SourceServiceGrpc.getStoreMethod = getStoreMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.StoreRequest, io.freshline.v1.StoreResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Store"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.StoreRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.StoreResponse.getDefaultInstance()))
              .setSchemaDescriptor(new SourceServiceMethodDescriptorSupplier("Store"))
              .build();
        }
      }
    }
    return getStoreMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.DeleteRequest,
      io.freshline.v1.DeleteResponse> getDeleteMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Delete",
      requestType = io.freshline.v1.DeleteRequest.class,
      responseType = io.freshline.v1.DeleteResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.DeleteRequest,
      io.freshline.v1.DeleteResponse> getDeleteMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.DeleteRequest, io.freshline.v1.DeleteResponse> getDeleteMethod;
    if ((getDeleteMethod = SourceServiceGrpc.getDeleteMethod) == null) {
      synchronized (SourceServiceGrpc.class) {
        if ((getDeleteMethod = SourceServiceGrpc.getDeleteMethod) == null) {
          SourceServiceGrpc.getDeleteMethod = getDeleteMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.DeleteRequest, io.freshline.v1.DeleteResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Delete"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.DeleteRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.DeleteResponse.getDefaultInstance()))
              .setSchemaDescriptor(new SourceServiceMethodDescriptorSupplier("Delete"))
              .build();
        }
      }
    }
    return getDeleteMethod;
  }

  /**
   * Creates a new async stub that supports all call types for the service
   */
  public static SourceServiceStub newStub(io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<SourceServiceStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<SourceServiceStub>() {
        @java.lang.Override
        public SourceServiceStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new SourceServiceStub(channel, callOptions);
        }
      };
    return SourceServiceStub.newStub(factory, channel);
  }

  /**
   * Creates a new blocking-style stub that supports all types of calls on the service
   */
  public static SourceServiceBlockingV2Stub newBlockingV2Stub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<SourceServiceBlockingV2Stub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<SourceServiceBlockingV2Stub>() {
        @java.lang.Override
        public SourceServiceBlockingV2Stub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new SourceServiceBlockingV2Stub(channel, callOptions);
        }
      };
    return SourceServiceBlockingV2Stub.newStub(factory, channel);
  }

  /**
   * Creates a new blocking-style stub that supports unary and streaming output calls on the service
   */
  public static SourceServiceBlockingStub newBlockingStub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<SourceServiceBlockingStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<SourceServiceBlockingStub>() {
        @java.lang.Override
        public SourceServiceBlockingStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new SourceServiceBlockingStub(channel, callOptions);
        }
      };
    return SourceServiceBlockingStub.newStub(factory, channel);
  }

  /**
   * Creates a new ListenableFuture-style stub that supports unary calls on the service
   */
  public static SourceServiceFutureStub newFutureStub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<SourceServiceFutureStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<SourceServiceFutureStub>() {
        @java.lang.Override
        public SourceServiceFutureStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new SourceServiceFutureStub(channel, callOptions);
        }
      };
    return SourceServiceFutureStub.newStub(factory, channel);
  }

  /**
   * <pre>
   * SourceService is implemented by you, in front of your database. Nodes call it
   * for a cache whose definition has a source, passing on the caller's deadline.
   * If Store or Delete fails and nothing was written, return INVALID_ARGUMENT,
   * NOT_FOUND, ALREADY_EXISTS, PERMISSION_DENIED, FAILED_PRECONDITION, ABORTED,
   * OUT_OF_RANGE, UNIMPLEMENTED or UNAUTHENTICATED. After any other code the write
   * may still commit, so the key stays uncached for one writer's lease.
   * </pre>
   */
  public interface AsyncService {

    /**
     * <pre>
     * Load reads the committed row. A missing row is not an error.
     * </pre>
     */
    default void load(io.freshline.v1.LoadRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.LoadResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getLoadMethod(), responseObserver);
    }

    /**
     * <pre>
     * Store writes a row, and returns once that has committed.
     * </pre>
     */
    default void store(io.freshline.v1.StoreRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.StoreResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getStoreMethod(), responseObserver);
    }

    /**
     * <pre>
     * Delete deletes a row, and returns once that has committed.
     * </pre>
     */
    default void delete(io.freshline.v1.DeleteRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.DeleteResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getDeleteMethod(), responseObserver);
    }
  }

  /**
   * Base class for the server implementation of the service SourceService.
   * <pre>
   * SourceService is implemented by you, in front of your database. Nodes call it
   * for a cache whose definition has a source, passing on the caller's deadline.
   * If Store or Delete fails and nothing was written, return INVALID_ARGUMENT,
   * NOT_FOUND, ALREADY_EXISTS, PERMISSION_DENIED, FAILED_PRECONDITION, ABORTED,
   * OUT_OF_RANGE, UNIMPLEMENTED or UNAUTHENTICATED. After any other code the write
   * may still commit, so the key stays uncached for one writer's lease.
   * </pre>
   */
  public static abstract class SourceServiceImplBase
      implements io.grpc.BindableService, AsyncService {

    @java.lang.Override public final io.grpc.ServerServiceDefinition bindService() {
      return SourceServiceGrpc.bindService(this);
    }
  }

  /**
   * A stub to allow clients to do asynchronous rpc calls to service SourceService.
   * <pre>
   * SourceService is implemented by you, in front of your database. Nodes call it
   * for a cache whose definition has a source, passing on the caller's deadline.
   * If Store or Delete fails and nothing was written, return INVALID_ARGUMENT,
   * NOT_FOUND, ALREADY_EXISTS, PERMISSION_DENIED, FAILED_PRECONDITION, ABORTED,
   * OUT_OF_RANGE, UNIMPLEMENTED or UNAUTHENTICATED. After any other code the write
   * may still commit, so the key stays uncached for one writer's lease.
   * </pre>
   */
  public static final class SourceServiceStub
      extends io.grpc.stub.AbstractAsyncStub<SourceServiceStub> {
    private SourceServiceStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected SourceServiceStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new SourceServiceStub(channel, callOptions);
    }

    /**
     * <pre>
     * Load reads the committed row. A missing row is not an error.
     * </pre>
     */
    public void load(io.freshline.v1.LoadRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.LoadResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getLoadMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Store writes a row, and returns once that has committed.
     * </pre>
     */
    public void store(io.freshline.v1.StoreRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.StoreResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getStoreMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Delete deletes a row, and returns once that has committed.
     * </pre>
     */
    public void delete(io.freshline.v1.DeleteRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.DeleteResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getDeleteMethod(), getCallOptions()), request, responseObserver);
    }
  }

  /**
   * A stub to allow clients to do synchronous rpc calls to service SourceService.
   * <pre>
   * SourceService is implemented by you, in front of your database. Nodes call it
   * for a cache whose definition has a source, passing on the caller's deadline.
   * If Store or Delete fails and nothing was written, return INVALID_ARGUMENT,
   * NOT_FOUND, ALREADY_EXISTS, PERMISSION_DENIED, FAILED_PRECONDITION, ABORTED,
   * OUT_OF_RANGE, UNIMPLEMENTED or UNAUTHENTICATED. After any other code the write
   * may still commit, so the key stays uncached for one writer's lease.
   * </pre>
   */
  public static final class SourceServiceBlockingV2Stub
      extends io.grpc.stub.AbstractBlockingStub<SourceServiceBlockingV2Stub> {
    private SourceServiceBlockingV2Stub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected SourceServiceBlockingV2Stub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new SourceServiceBlockingV2Stub(channel, callOptions);
    }

    /**
     * <pre>
     * Load reads the committed row. A missing row is not an error.
     * </pre>
     */
    public io.freshline.v1.LoadResponse load(io.freshline.v1.LoadRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getLoadMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Store writes a row, and returns once that has committed.
     * </pre>
     */
    public io.freshline.v1.StoreResponse store(io.freshline.v1.StoreRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getStoreMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Delete deletes a row, and returns once that has committed.
     * </pre>
     */
    public io.freshline.v1.DeleteResponse delete(io.freshline.v1.DeleteRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getDeleteMethod(), getCallOptions(), request);
    }
  }

  /**
   * A stub to allow clients to do limited synchronous rpc calls to service SourceService.
   * <pre>
   * SourceService is implemented by you, in front of your database. Nodes call it
   * for a cache whose definition has a source, passing on the caller's deadline.
   * If Store or Delete fails and nothing was written, return INVALID_ARGUMENT,
   * NOT_FOUND, ALREADY_EXISTS, PERMISSION_DENIED, FAILED_PRECONDITION, ABORTED,
   * OUT_OF_RANGE, UNIMPLEMENTED or UNAUTHENTICATED. After any other code the write
   * may still commit, so the key stays uncached for one writer's lease.
   * </pre>
   */
  public static final class SourceServiceBlockingStub
      extends io.grpc.stub.AbstractBlockingStub<SourceServiceBlockingStub> {
    private SourceServiceBlockingStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected SourceServiceBlockingStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new SourceServiceBlockingStub(channel, callOptions);
    }

    /**
     * <pre>
     * Load reads the committed row. A missing row is not an error.
     * </pre>
     */
    public io.freshline.v1.LoadResponse load(io.freshline.v1.LoadRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getLoadMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Store writes a row, and returns once that has committed.
     * </pre>
     */
    public io.freshline.v1.StoreResponse store(io.freshline.v1.StoreRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getStoreMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Delete deletes a row, and returns once that has committed.
     * </pre>
     */
    public io.freshline.v1.DeleteResponse delete(io.freshline.v1.DeleteRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getDeleteMethod(), getCallOptions(), request);
    }
  }

  /**
   * A stub to allow clients to do ListenableFuture-style rpc calls to service SourceService.
   * <pre>
   * SourceService is implemented by you, in front of your database. Nodes call it
   * for a cache whose definition has a source, passing on the caller's deadline.
   * If Store or Delete fails and nothing was written, return INVALID_ARGUMENT,
   * NOT_FOUND, ALREADY_EXISTS, PERMISSION_DENIED, FAILED_PRECONDITION, ABORTED,
   * OUT_OF_RANGE, UNIMPLEMENTED or UNAUTHENTICATED. After any other code the write
   * may still commit, so the key stays uncached for one writer's lease.
   * </pre>
   */
  public static final class SourceServiceFutureStub
      extends io.grpc.stub.AbstractFutureStub<SourceServiceFutureStub> {
    private SourceServiceFutureStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected SourceServiceFutureStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new SourceServiceFutureStub(channel, callOptions);
    }

    /**
     * <pre>
     * Load reads the committed row. A missing row is not an error.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.LoadResponse> load(
        io.freshline.v1.LoadRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getLoadMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Store writes a row, and returns once that has committed.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.StoreResponse> store(
        io.freshline.v1.StoreRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getStoreMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Delete deletes a row, and returns once that has committed.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.DeleteResponse> delete(
        io.freshline.v1.DeleteRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getDeleteMethod(), getCallOptions()), request);
    }
  }

  private static final int METHODID_LOAD = 0;
  private static final int METHODID_STORE = 1;
  private static final int METHODID_DELETE = 2;

  private static final class MethodHandlers<Req, Resp> implements
      io.grpc.stub.ServerCalls.UnaryMethod<Req, Resp>,
      io.grpc.stub.ServerCalls.ServerStreamingMethod<Req, Resp>,
      io.grpc.stub.ServerCalls.ClientStreamingMethod<Req, Resp>,
      io.grpc.stub.ServerCalls.BidiStreamingMethod<Req, Resp> {
    private final AsyncService serviceImpl;
    private final int methodId;

    MethodHandlers(AsyncService serviceImpl, int methodId) {
      this.serviceImpl = serviceImpl;
      this.methodId = methodId;
    }

    @java.lang.Override
    @java.lang.SuppressWarnings("unchecked")
    public void invoke(Req request, io.grpc.stub.StreamObserver<Resp> responseObserver) {
      switch (methodId) {
        case METHODID_LOAD:
          serviceImpl.load((io.freshline.v1.LoadRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.LoadResponse>) responseObserver);
          break;
        case METHODID_STORE:
          serviceImpl.store((io.freshline.v1.StoreRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.StoreResponse>) responseObserver);
          break;
        case METHODID_DELETE:
          serviceImpl.delete((io.freshline.v1.DeleteRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.DeleteResponse>) responseObserver);
          break;
        default:
          throw new AssertionError();
      }
    }

    @java.lang.Override
    @java.lang.SuppressWarnings("unchecked")
    public io.grpc.stub.StreamObserver<Req> invoke(
        io.grpc.stub.StreamObserver<Resp> responseObserver) {
      switch (methodId) {
        default:
          throw new AssertionError();
      }
    }
  }

  public static final io.grpc.ServerServiceDefinition bindService(AsyncService service) {
    return io.grpc.ServerServiceDefinition.builder(getServiceDescriptor())
        .addMethod(
          getLoadMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.LoadRequest,
              io.freshline.v1.LoadResponse>(
                service, METHODID_LOAD)))
        .addMethod(
          getStoreMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.StoreRequest,
              io.freshline.v1.StoreResponse>(
                service, METHODID_STORE)))
        .addMethod(
          getDeleteMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.DeleteRequest,
              io.freshline.v1.DeleteResponse>(
                service, METHODID_DELETE)))
        .build();
  }

  private static abstract class SourceServiceBaseDescriptorSupplier
      implements io.grpc.protobuf.ProtoFileDescriptorSupplier, io.grpc.protobuf.ProtoServiceDescriptorSupplier {
    SourceServiceBaseDescriptorSupplier() {}

    @java.lang.Override
    public com.google.protobuf.Descriptors.FileDescriptor getFileDescriptor() {
      return io.freshline.v1.Source.getDescriptor();
    }

    @java.lang.Override
    public com.google.protobuf.Descriptors.ServiceDescriptor getServiceDescriptor() {
      return getFileDescriptor().findServiceByName("SourceService");
    }
  }

  private static final class SourceServiceFileDescriptorSupplier
      extends SourceServiceBaseDescriptorSupplier {
    SourceServiceFileDescriptorSupplier() {}
  }

  private static final class SourceServiceMethodDescriptorSupplier
      extends SourceServiceBaseDescriptorSupplier
      implements io.grpc.protobuf.ProtoMethodDescriptorSupplier {
    private final java.lang.String methodName;

    SourceServiceMethodDescriptorSupplier(java.lang.String methodName) {
      this.methodName = methodName;
    }

    @java.lang.Override
    public com.google.protobuf.Descriptors.MethodDescriptor getMethodDescriptor() {
      return getServiceDescriptor().findMethodByName(methodName);
    }
  }

  private static volatile io.grpc.ServiceDescriptor serviceDescriptor;

  public static io.grpc.ServiceDescriptor getServiceDescriptor() {
    io.grpc.ServiceDescriptor result = serviceDescriptor;
    if (result == null) {
      synchronized (SourceServiceGrpc.class) {
        result = serviceDescriptor;
        if (result == null) {
          serviceDescriptor = result = io.grpc.ServiceDescriptor.newBuilder(SERVICE_NAME)
              .setSchemaDescriptor(new SourceServiceFileDescriptorSupplier())
              .addMethod(getLoadMethod())
              .addMethod(getStoreMethod())
              .addMethod(getDeleteMethod())
              .build();
        }
      }
    }
    return result;
  }
}
