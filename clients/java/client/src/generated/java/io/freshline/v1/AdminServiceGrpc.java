package io.freshline.v1;

import static io.grpc.MethodDescriptor.generateFullMethodName;

/**
 * <pre>
 * AdminService defines caches and shows and changes the cluster's membership.
 * </pre>
 */
@io.grpc.stub.annotations.GrpcGenerated
public final class AdminServiceGrpc {

  private AdminServiceGrpc() {}

  public static final java.lang.String SERVICE_NAME = "freshline.v1.AdminService";

  // Static method descriptors that strictly reflect the proto.
  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.ApplyCacheRequest,
      io.freshline.v1.ApplyCacheResponse> getApplyCacheMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "ApplyCache",
      requestType = io.freshline.v1.ApplyCacheRequest.class,
      responseType = io.freshline.v1.ApplyCacheResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.ApplyCacheRequest,
      io.freshline.v1.ApplyCacheResponse> getApplyCacheMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.ApplyCacheRequest, io.freshline.v1.ApplyCacheResponse> getApplyCacheMethod;
    if ((getApplyCacheMethod = AdminServiceGrpc.getApplyCacheMethod) == null) {
      synchronized (AdminServiceGrpc.class) {
        if ((getApplyCacheMethod = AdminServiceGrpc.getApplyCacheMethod) == null) {
          AdminServiceGrpc.getApplyCacheMethod = getApplyCacheMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.ApplyCacheRequest, io.freshline.v1.ApplyCacheResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "ApplyCache"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ApplyCacheRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ApplyCacheResponse.getDefaultInstance()))
              .setSchemaDescriptor(new AdminServiceMethodDescriptorSupplier("ApplyCache"))
              .build();
        }
      }
    }
    return getApplyCacheMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.GetCacheRequest,
      io.freshline.v1.GetCacheResponse> getGetCacheMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "GetCache",
      requestType = io.freshline.v1.GetCacheRequest.class,
      responseType = io.freshline.v1.GetCacheResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.GetCacheRequest,
      io.freshline.v1.GetCacheResponse> getGetCacheMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.GetCacheRequest, io.freshline.v1.GetCacheResponse> getGetCacheMethod;
    if ((getGetCacheMethod = AdminServiceGrpc.getGetCacheMethod) == null) {
      synchronized (AdminServiceGrpc.class) {
        if ((getGetCacheMethod = AdminServiceGrpc.getGetCacheMethod) == null) {
          AdminServiceGrpc.getGetCacheMethod = getGetCacheMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.GetCacheRequest, io.freshline.v1.GetCacheResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "GetCache"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.GetCacheRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.GetCacheResponse.getDefaultInstance()))
              .setSchemaDescriptor(new AdminServiceMethodDescriptorSupplier("GetCache"))
              .build();
        }
      }
    }
    return getGetCacheMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.ListCachesRequest,
      io.freshline.v1.ListCachesResponse> getListCachesMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "ListCaches",
      requestType = io.freshline.v1.ListCachesRequest.class,
      responseType = io.freshline.v1.ListCachesResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.ListCachesRequest,
      io.freshline.v1.ListCachesResponse> getListCachesMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.ListCachesRequest, io.freshline.v1.ListCachesResponse> getListCachesMethod;
    if ((getListCachesMethod = AdminServiceGrpc.getListCachesMethod) == null) {
      synchronized (AdminServiceGrpc.class) {
        if ((getListCachesMethod = AdminServiceGrpc.getListCachesMethod) == null) {
          AdminServiceGrpc.getListCachesMethod = getListCachesMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.ListCachesRequest, io.freshline.v1.ListCachesResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "ListCaches"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ListCachesRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ListCachesResponse.getDefaultInstance()))
              .setSchemaDescriptor(new AdminServiceMethodDescriptorSupplier("ListCaches"))
              .build();
        }
      }
    }
    return getListCachesMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.DeleteCacheRequest,
      io.freshline.v1.DeleteCacheResponse> getDeleteCacheMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "DeleteCache",
      requestType = io.freshline.v1.DeleteCacheRequest.class,
      responseType = io.freshline.v1.DeleteCacheResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.DeleteCacheRequest,
      io.freshline.v1.DeleteCacheResponse> getDeleteCacheMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.DeleteCacheRequest, io.freshline.v1.DeleteCacheResponse> getDeleteCacheMethod;
    if ((getDeleteCacheMethod = AdminServiceGrpc.getDeleteCacheMethod) == null) {
      synchronized (AdminServiceGrpc.class) {
        if ((getDeleteCacheMethod = AdminServiceGrpc.getDeleteCacheMethod) == null) {
          AdminServiceGrpc.getDeleteCacheMethod = getDeleteCacheMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.DeleteCacheRequest, io.freshline.v1.DeleteCacheResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "DeleteCache"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.DeleteCacheRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.DeleteCacheResponse.getDefaultInstance()))
              .setSchemaDescriptor(new AdminServiceMethodDescriptorSupplier("DeleteCache"))
              .build();
        }
      }
    }
    return getDeleteCacheMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.InfoRequest,
      io.freshline.v1.InfoResponse> getInfoMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Info",
      requestType = io.freshline.v1.InfoRequest.class,
      responseType = io.freshline.v1.InfoResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.InfoRequest,
      io.freshline.v1.InfoResponse> getInfoMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.InfoRequest, io.freshline.v1.InfoResponse> getInfoMethod;
    if ((getInfoMethod = AdminServiceGrpc.getInfoMethod) == null) {
      synchronized (AdminServiceGrpc.class) {
        if ((getInfoMethod = AdminServiceGrpc.getInfoMethod) == null) {
          AdminServiceGrpc.getInfoMethod = getInfoMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.InfoRequest, io.freshline.v1.InfoResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Info"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.InfoRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.InfoResponse.getDefaultInstance()))
              .setSchemaDescriptor(new AdminServiceMethodDescriptorSupplier("Info"))
              .build();
        }
      }
    }
    return getInfoMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.ListNodesRequest,
      io.freshline.v1.ListNodesResponse> getListNodesMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "ListNodes",
      requestType = io.freshline.v1.ListNodesRequest.class,
      responseType = io.freshline.v1.ListNodesResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.ListNodesRequest,
      io.freshline.v1.ListNodesResponse> getListNodesMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.ListNodesRequest, io.freshline.v1.ListNodesResponse> getListNodesMethod;
    if ((getListNodesMethod = AdminServiceGrpc.getListNodesMethod) == null) {
      synchronized (AdminServiceGrpc.class) {
        if ((getListNodesMethod = AdminServiceGrpc.getListNodesMethod) == null) {
          AdminServiceGrpc.getListNodesMethod = getListNodesMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.ListNodesRequest, io.freshline.v1.ListNodesResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "ListNodes"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ListNodesRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ListNodesResponse.getDefaultInstance()))
              .setSchemaDescriptor(new AdminServiceMethodDescriptorSupplier("ListNodes"))
              .build();
        }
      }
    }
    return getListNodesMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.FindNodeRequest,
      io.freshline.v1.FindNodeResponse> getFindNodeMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "FindNode",
      requestType = io.freshline.v1.FindNodeRequest.class,
      responseType = io.freshline.v1.FindNodeResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.FindNodeRequest,
      io.freshline.v1.FindNodeResponse> getFindNodeMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.FindNodeRequest, io.freshline.v1.FindNodeResponse> getFindNodeMethod;
    if ((getFindNodeMethod = AdminServiceGrpc.getFindNodeMethod) == null) {
      synchronized (AdminServiceGrpc.class) {
        if ((getFindNodeMethod = AdminServiceGrpc.getFindNodeMethod) == null) {
          AdminServiceGrpc.getFindNodeMethod = getFindNodeMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.FindNodeRequest, io.freshline.v1.FindNodeResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "FindNode"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FindNodeRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FindNodeResponse.getDefaultInstance()))
              .setSchemaDescriptor(new AdminServiceMethodDescriptorSupplier("FindNode"))
              .build();
        }
      }
    }
    return getFindNodeMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.JoinRequest,
      io.freshline.v1.JoinResponse> getJoinMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Join",
      requestType = io.freshline.v1.JoinRequest.class,
      responseType = io.freshline.v1.JoinResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.JoinRequest,
      io.freshline.v1.JoinResponse> getJoinMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.JoinRequest, io.freshline.v1.JoinResponse> getJoinMethod;
    if ((getJoinMethod = AdminServiceGrpc.getJoinMethod) == null) {
      synchronized (AdminServiceGrpc.class) {
        if ((getJoinMethod = AdminServiceGrpc.getJoinMethod) == null) {
          AdminServiceGrpc.getJoinMethod = getJoinMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.JoinRequest, io.freshline.v1.JoinResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Join"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.JoinRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.JoinResponse.getDefaultInstance()))
              .setSchemaDescriptor(new AdminServiceMethodDescriptorSupplier("Join"))
              .build();
        }
      }
    }
    return getJoinMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.LeaveRequest,
      io.freshline.v1.LeaveResponse> getLeaveMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Leave",
      requestType = io.freshline.v1.LeaveRequest.class,
      responseType = io.freshline.v1.LeaveResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.LeaveRequest,
      io.freshline.v1.LeaveResponse> getLeaveMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.LeaveRequest, io.freshline.v1.LeaveResponse> getLeaveMethod;
    if ((getLeaveMethod = AdminServiceGrpc.getLeaveMethod) == null) {
      synchronized (AdminServiceGrpc.class) {
        if ((getLeaveMethod = AdminServiceGrpc.getLeaveMethod) == null) {
          AdminServiceGrpc.getLeaveMethod = getLeaveMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.LeaveRequest, io.freshline.v1.LeaveResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Leave"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.LeaveRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.LeaveResponse.getDefaultInstance()))
              .setSchemaDescriptor(new AdminServiceMethodDescriptorSupplier("Leave"))
              .build();
        }
      }
    }
    return getLeaveMethod;
  }

  /**
   * Creates a new async stub that supports all call types for the service
   */
  public static AdminServiceStub newStub(io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<AdminServiceStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<AdminServiceStub>() {
        @java.lang.Override
        public AdminServiceStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new AdminServiceStub(channel, callOptions);
        }
      };
    return AdminServiceStub.newStub(factory, channel);
  }

  /**
   * Creates a new blocking-style stub that supports all types of calls on the service
   */
  public static AdminServiceBlockingV2Stub newBlockingV2Stub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<AdminServiceBlockingV2Stub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<AdminServiceBlockingV2Stub>() {
        @java.lang.Override
        public AdminServiceBlockingV2Stub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new AdminServiceBlockingV2Stub(channel, callOptions);
        }
      };
    return AdminServiceBlockingV2Stub.newStub(factory, channel);
  }

  /**
   * Creates a new blocking-style stub that supports unary and streaming output calls on the service
   */
  public static AdminServiceBlockingStub newBlockingStub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<AdminServiceBlockingStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<AdminServiceBlockingStub>() {
        @java.lang.Override
        public AdminServiceBlockingStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new AdminServiceBlockingStub(channel, callOptions);
        }
      };
    return AdminServiceBlockingStub.newStub(factory, channel);
  }

  /**
   * Creates a new ListenableFuture-style stub that supports unary calls on the service
   */
  public static AdminServiceFutureStub newFutureStub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<AdminServiceFutureStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<AdminServiceFutureStub>() {
        @java.lang.Override
        public AdminServiceFutureStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new AdminServiceFutureStub(channel, callOptions);
        }
      };
    return AdminServiceFutureStub.newStub(factory, channel);
  }

  /**
   * <pre>
   * AdminService defines caches and shows and changes the cluster's membership.
   * </pre>
   */
  public interface AsyncService {

    /**
     * <pre>
     * ApplyCache creates a cache or replaces its definition.
     * </pre>
     */
    default void applyCache(io.freshline.v1.ApplyCacheRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ApplyCacheResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getApplyCacheMethod(), responseObserver);
    }

    /**
     * <pre>
     * GetCache returns one definition, with its defaults filled in.
     * </pre>
     */
    default void getCache(io.freshline.v1.GetCacheRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.GetCacheResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getGetCacheMethod(), responseObserver);
    }

    /**
     * <pre>
     * ListCaches returns every definition, by name.
     * </pre>
     */
    default void listCaches(io.freshline.v1.ListCachesRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ListCachesResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getListCachesMethod(), responseObserver);
    }

    /**
     * <pre>
     * DeleteCache removes a cache and its entries.
     * </pre>
     */
    default void deleteCache(io.freshline.v1.DeleteCacheRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.DeleteCacheResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getDeleteCacheMethod(), responseObserver);
    }

    /**
     * <pre>
     * Info returns a cache's memory and counters, in total, per level and per
     * node. A node that does not answer is named, and does not fail the call.
     * </pre>
     */
    default void info(io.freshline.v1.InfoRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.InfoResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getInfoMethod(), responseObserver);
    }

    /**
     * <pre>
     * ListNodes returns the live nodes and the state of the partitions.
     * </pre>
     */
    default void listNodes(io.freshline.v1.ListNodesRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ListNodesResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getListNodesMethod(), responseObserver);
    }

    /**
     * <pre>
     * FindNode says which node owns a key.
     * </pre>
     */
    default void findNode(io.freshline.v1.FindNodeRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FindNodeResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getFindNodeMethod(), responseObserver);
    }

    /**
     * <pre>
     * Join puts a node on the ring. Its partitions follow in the background.
     * </pre>
     */
    default void join(io.freshline.v1.JoinRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.JoinResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getJoinMethod(), responseObserver);
    }

    /**
     * <pre>
     * Leave takes a node off the ring and returns once it has handed over its
     * partitions. The node goes on taking calls and forwards them.
     * </pre>
     */
    default void leave(io.freshline.v1.LeaveRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.LeaveResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getLeaveMethod(), responseObserver);
    }
  }

  /**
   * Base class for the server implementation of the service AdminService.
   * <pre>
   * AdminService defines caches and shows and changes the cluster's membership.
   * </pre>
   */
  public static abstract class AdminServiceImplBase
      implements io.grpc.BindableService, AsyncService {

    @java.lang.Override public final io.grpc.ServerServiceDefinition bindService() {
      return AdminServiceGrpc.bindService(this);
    }
  }

  /**
   * A stub to allow clients to do asynchronous rpc calls to service AdminService.
   * <pre>
   * AdminService defines caches and shows and changes the cluster's membership.
   * </pre>
   */
  public static final class AdminServiceStub
      extends io.grpc.stub.AbstractAsyncStub<AdminServiceStub> {
    private AdminServiceStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected AdminServiceStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new AdminServiceStub(channel, callOptions);
    }

    /**
     * <pre>
     * ApplyCache creates a cache or replaces its definition.
     * </pre>
     */
    public void applyCache(io.freshline.v1.ApplyCacheRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ApplyCacheResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getApplyCacheMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * GetCache returns one definition, with its defaults filled in.
     * </pre>
     */
    public void getCache(io.freshline.v1.GetCacheRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.GetCacheResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getGetCacheMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * ListCaches returns every definition, by name.
     * </pre>
     */
    public void listCaches(io.freshline.v1.ListCachesRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ListCachesResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getListCachesMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * DeleteCache removes a cache and its entries.
     * </pre>
     */
    public void deleteCache(io.freshline.v1.DeleteCacheRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.DeleteCacheResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getDeleteCacheMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Info returns a cache's memory and counters, in total, per level and per
     * node. A node that does not answer is named, and does not fail the call.
     * </pre>
     */
    public void info(io.freshline.v1.InfoRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.InfoResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getInfoMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * ListNodes returns the live nodes and the state of the partitions.
     * </pre>
     */
    public void listNodes(io.freshline.v1.ListNodesRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ListNodesResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getListNodesMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * FindNode says which node owns a key.
     * </pre>
     */
    public void findNode(io.freshline.v1.FindNodeRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FindNodeResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getFindNodeMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Join puts a node on the ring. Its partitions follow in the background.
     * </pre>
     */
    public void join(io.freshline.v1.JoinRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.JoinResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getJoinMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Leave takes a node off the ring and returns once it has handed over its
     * partitions. The node goes on taking calls and forwards them.
     * </pre>
     */
    public void leave(io.freshline.v1.LeaveRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.LeaveResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getLeaveMethod(), getCallOptions()), request, responseObserver);
    }
  }

  /**
   * A stub to allow clients to do synchronous rpc calls to service AdminService.
   * <pre>
   * AdminService defines caches and shows and changes the cluster's membership.
   * </pre>
   */
  public static final class AdminServiceBlockingV2Stub
      extends io.grpc.stub.AbstractBlockingStub<AdminServiceBlockingV2Stub> {
    private AdminServiceBlockingV2Stub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected AdminServiceBlockingV2Stub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new AdminServiceBlockingV2Stub(channel, callOptions);
    }

    /**
     * <pre>
     * ApplyCache creates a cache or replaces its definition.
     * </pre>
     */
    public io.freshline.v1.ApplyCacheResponse applyCache(io.freshline.v1.ApplyCacheRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getApplyCacheMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * GetCache returns one definition, with its defaults filled in.
     * </pre>
     */
    public io.freshline.v1.GetCacheResponse getCache(io.freshline.v1.GetCacheRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getGetCacheMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * ListCaches returns every definition, by name.
     * </pre>
     */
    public io.freshline.v1.ListCachesResponse listCaches(io.freshline.v1.ListCachesRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getListCachesMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * DeleteCache removes a cache and its entries.
     * </pre>
     */
    public io.freshline.v1.DeleteCacheResponse deleteCache(io.freshline.v1.DeleteCacheRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getDeleteCacheMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Info returns a cache's memory and counters, in total, per level and per
     * node. A node that does not answer is named, and does not fail the call.
     * </pre>
     */
    public io.freshline.v1.InfoResponse info(io.freshline.v1.InfoRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getInfoMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * ListNodes returns the live nodes and the state of the partitions.
     * </pre>
     */
    public io.freshline.v1.ListNodesResponse listNodes(io.freshline.v1.ListNodesRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getListNodesMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * FindNode says which node owns a key.
     * </pre>
     */
    public io.freshline.v1.FindNodeResponse findNode(io.freshline.v1.FindNodeRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getFindNodeMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Join puts a node on the ring. Its partitions follow in the background.
     * </pre>
     */
    public io.freshline.v1.JoinResponse join(io.freshline.v1.JoinRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getJoinMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Leave takes a node off the ring and returns once it has handed over its
     * partitions. The node goes on taking calls and forwards them.
     * </pre>
     */
    public io.freshline.v1.LeaveResponse leave(io.freshline.v1.LeaveRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getLeaveMethod(), getCallOptions(), request);
    }
  }

  /**
   * A stub to allow clients to do limited synchronous rpc calls to service AdminService.
   * <pre>
   * AdminService defines caches and shows and changes the cluster's membership.
   * </pre>
   */
  public static final class AdminServiceBlockingStub
      extends io.grpc.stub.AbstractBlockingStub<AdminServiceBlockingStub> {
    private AdminServiceBlockingStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected AdminServiceBlockingStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new AdminServiceBlockingStub(channel, callOptions);
    }

    /**
     * <pre>
     * ApplyCache creates a cache or replaces its definition.
     * </pre>
     */
    public io.freshline.v1.ApplyCacheResponse applyCache(io.freshline.v1.ApplyCacheRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getApplyCacheMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * GetCache returns one definition, with its defaults filled in.
     * </pre>
     */
    public io.freshline.v1.GetCacheResponse getCache(io.freshline.v1.GetCacheRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getGetCacheMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * ListCaches returns every definition, by name.
     * </pre>
     */
    public io.freshline.v1.ListCachesResponse listCaches(io.freshline.v1.ListCachesRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getListCachesMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * DeleteCache removes a cache and its entries.
     * </pre>
     */
    public io.freshline.v1.DeleteCacheResponse deleteCache(io.freshline.v1.DeleteCacheRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getDeleteCacheMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Info returns a cache's memory and counters, in total, per level and per
     * node. A node that does not answer is named, and does not fail the call.
     * </pre>
     */
    public io.freshline.v1.InfoResponse info(io.freshline.v1.InfoRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getInfoMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * ListNodes returns the live nodes and the state of the partitions.
     * </pre>
     */
    public io.freshline.v1.ListNodesResponse listNodes(io.freshline.v1.ListNodesRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getListNodesMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * FindNode says which node owns a key.
     * </pre>
     */
    public io.freshline.v1.FindNodeResponse findNode(io.freshline.v1.FindNodeRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getFindNodeMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Join puts a node on the ring. Its partitions follow in the background.
     * </pre>
     */
    public io.freshline.v1.JoinResponse join(io.freshline.v1.JoinRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getJoinMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Leave takes a node off the ring and returns once it has handed over its
     * partitions. The node goes on taking calls and forwards them.
     * </pre>
     */
    public io.freshline.v1.LeaveResponse leave(io.freshline.v1.LeaveRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getLeaveMethod(), getCallOptions(), request);
    }
  }

  /**
   * A stub to allow clients to do ListenableFuture-style rpc calls to service AdminService.
   * <pre>
   * AdminService defines caches and shows and changes the cluster's membership.
   * </pre>
   */
  public static final class AdminServiceFutureStub
      extends io.grpc.stub.AbstractFutureStub<AdminServiceFutureStub> {
    private AdminServiceFutureStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected AdminServiceFutureStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new AdminServiceFutureStub(channel, callOptions);
    }

    /**
     * <pre>
     * ApplyCache creates a cache or replaces its definition.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.ApplyCacheResponse> applyCache(
        io.freshline.v1.ApplyCacheRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getApplyCacheMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * GetCache returns one definition, with its defaults filled in.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.GetCacheResponse> getCache(
        io.freshline.v1.GetCacheRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getGetCacheMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * ListCaches returns every definition, by name.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.ListCachesResponse> listCaches(
        io.freshline.v1.ListCachesRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getListCachesMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * DeleteCache removes a cache and its entries.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.DeleteCacheResponse> deleteCache(
        io.freshline.v1.DeleteCacheRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getDeleteCacheMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Info returns a cache's memory and counters, in total, per level and per
     * node. A node that does not answer is named, and does not fail the call.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.InfoResponse> info(
        io.freshline.v1.InfoRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getInfoMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * ListNodes returns the live nodes and the state of the partitions.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.ListNodesResponse> listNodes(
        io.freshline.v1.ListNodesRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getListNodesMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * FindNode says which node owns a key.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.FindNodeResponse> findNode(
        io.freshline.v1.FindNodeRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getFindNodeMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Join puts a node on the ring. Its partitions follow in the background.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.JoinResponse> join(
        io.freshline.v1.JoinRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getJoinMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Leave takes a node off the ring and returns once it has handed over its
     * partitions. The node goes on taking calls and forwards them.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.LeaveResponse> leave(
        io.freshline.v1.LeaveRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getLeaveMethod(), getCallOptions()), request);
    }
  }

  private static final int METHODID_APPLY_CACHE = 0;
  private static final int METHODID_GET_CACHE = 1;
  private static final int METHODID_LIST_CACHES = 2;
  private static final int METHODID_DELETE_CACHE = 3;
  private static final int METHODID_INFO = 4;
  private static final int METHODID_LIST_NODES = 5;
  private static final int METHODID_FIND_NODE = 6;
  private static final int METHODID_JOIN = 7;
  private static final int METHODID_LEAVE = 8;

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
        case METHODID_APPLY_CACHE:
          serviceImpl.applyCache((io.freshline.v1.ApplyCacheRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.ApplyCacheResponse>) responseObserver);
          break;
        case METHODID_GET_CACHE:
          serviceImpl.getCache((io.freshline.v1.GetCacheRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.GetCacheResponse>) responseObserver);
          break;
        case METHODID_LIST_CACHES:
          serviceImpl.listCaches((io.freshline.v1.ListCachesRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.ListCachesResponse>) responseObserver);
          break;
        case METHODID_DELETE_CACHE:
          serviceImpl.deleteCache((io.freshline.v1.DeleteCacheRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.DeleteCacheResponse>) responseObserver);
          break;
        case METHODID_INFO:
          serviceImpl.info((io.freshline.v1.InfoRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.InfoResponse>) responseObserver);
          break;
        case METHODID_LIST_NODES:
          serviceImpl.listNodes((io.freshline.v1.ListNodesRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.ListNodesResponse>) responseObserver);
          break;
        case METHODID_FIND_NODE:
          serviceImpl.findNode((io.freshline.v1.FindNodeRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.FindNodeResponse>) responseObserver);
          break;
        case METHODID_JOIN:
          serviceImpl.join((io.freshline.v1.JoinRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.JoinResponse>) responseObserver);
          break;
        case METHODID_LEAVE:
          serviceImpl.leave((io.freshline.v1.LeaveRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.LeaveResponse>) responseObserver);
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
          getApplyCacheMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.ApplyCacheRequest,
              io.freshline.v1.ApplyCacheResponse>(
                service, METHODID_APPLY_CACHE)))
        .addMethod(
          getGetCacheMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.GetCacheRequest,
              io.freshline.v1.GetCacheResponse>(
                service, METHODID_GET_CACHE)))
        .addMethod(
          getListCachesMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.ListCachesRequest,
              io.freshline.v1.ListCachesResponse>(
                service, METHODID_LIST_CACHES)))
        .addMethod(
          getDeleteCacheMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.DeleteCacheRequest,
              io.freshline.v1.DeleteCacheResponse>(
                service, METHODID_DELETE_CACHE)))
        .addMethod(
          getInfoMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.InfoRequest,
              io.freshline.v1.InfoResponse>(
                service, METHODID_INFO)))
        .addMethod(
          getListNodesMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.ListNodesRequest,
              io.freshline.v1.ListNodesResponse>(
                service, METHODID_LIST_NODES)))
        .addMethod(
          getFindNodeMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.FindNodeRequest,
              io.freshline.v1.FindNodeResponse>(
                service, METHODID_FIND_NODE)))
        .addMethod(
          getJoinMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.JoinRequest,
              io.freshline.v1.JoinResponse>(
                service, METHODID_JOIN)))
        .addMethod(
          getLeaveMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.LeaveRequest,
              io.freshline.v1.LeaveResponse>(
                service, METHODID_LEAVE)))
        .build();
  }

  private static abstract class AdminServiceBaseDescriptorSupplier
      implements io.grpc.protobuf.ProtoFileDescriptorSupplier, io.grpc.protobuf.ProtoServiceDescriptorSupplier {
    AdminServiceBaseDescriptorSupplier() {}

    @java.lang.Override
    public com.google.protobuf.Descriptors.FileDescriptor getFileDescriptor() {
      return io.freshline.v1.Admin.getDescriptor();
    }

    @java.lang.Override
    public com.google.protobuf.Descriptors.ServiceDescriptor getServiceDescriptor() {
      return getFileDescriptor().findServiceByName("AdminService");
    }
  }

  private static final class AdminServiceFileDescriptorSupplier
      extends AdminServiceBaseDescriptorSupplier {
    AdminServiceFileDescriptorSupplier() {}
  }

  private static final class AdminServiceMethodDescriptorSupplier
      extends AdminServiceBaseDescriptorSupplier
      implements io.grpc.protobuf.ProtoMethodDescriptorSupplier {
    private final java.lang.String methodName;

    AdminServiceMethodDescriptorSupplier(java.lang.String methodName) {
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
      synchronized (AdminServiceGrpc.class) {
        result = serviceDescriptor;
        if (result == null) {
          serviceDescriptor = result = io.grpc.ServiceDescriptor.newBuilder(SERVICE_NAME)
              .setSchemaDescriptor(new AdminServiceFileDescriptorSupplier())
              .addMethod(getApplyCacheMethod())
              .addMethod(getGetCacheMethod())
              .addMethod(getListCachesMethod())
              .addMethod(getDeleteCacheMethod())
              .addMethod(getInfoMethod())
              .addMethod(getListNodesMethod())
              .addMethod(getFindNodeMethod())
              .addMethod(getJoinMethod())
              .addMethod(getLeaveMethod())
              .build();
        }
      }
    }
    return result;
  }
}
