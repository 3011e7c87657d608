package io.freshline.v1;

import static io.grpc.MethodDescriptor.generateFullMethodName;

/**
 * <pre>
 * KeyValueService uses a cache as a key-value store with no source behind it.
 * A write to a key that has an open writer (BeginWrite) fails with ABORTED.
 * </pre>
 */
@io.grpc.stub.annotations.GrpcGenerated
public final class KeyValueServiceGrpc {

  private KeyValueServiceGrpc() {}

  public static final java.lang.String SERVICE_NAME = "freshline.v1.KeyValueService";

  // Static method descriptors that strictly reflect the proto.
  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.PutRequest,
      io.freshline.v1.PutResponse> getPutMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Put",
      requestType = io.freshline.v1.PutRequest.class,
      responseType = io.freshline.v1.PutResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.PutRequest,
      io.freshline.v1.PutResponse> getPutMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.PutRequest, io.freshline.v1.PutResponse> getPutMethod;
    if ((getPutMethod = KeyValueServiceGrpc.getPutMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getPutMethod = KeyValueServiceGrpc.getPutMethod) == null) {
          KeyValueServiceGrpc.getPutMethod = getPutMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.PutRequest, io.freshline.v1.PutResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Put"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.PutRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.PutResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("Put"))
              .build();
        }
      }
    }
    return getPutMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.PutAllRequest,
      io.freshline.v1.PutAllResponse> getPutAllMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "PutAll",
      requestType = io.freshline.v1.PutAllRequest.class,
      responseType = io.freshline.v1.PutAllResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.PutAllRequest,
      io.freshline.v1.PutAllResponse> getPutAllMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.PutAllRequest, io.freshline.v1.PutAllResponse> getPutAllMethod;
    if ((getPutAllMethod = KeyValueServiceGrpc.getPutAllMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getPutAllMethod = KeyValueServiceGrpc.getPutAllMethod) == null) {
          KeyValueServiceGrpc.getPutAllMethod = getPutAllMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.PutAllRequest, io.freshline.v1.PutAllResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "PutAll"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.PutAllRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.PutAllResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("PutAll"))
              .build();
        }
      }
    }
    return getPutAllMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.TakeRequest,
      io.freshline.v1.TakeResponse> getTakeMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Take",
      requestType = io.freshline.v1.TakeRequest.class,
      responseType = io.freshline.v1.TakeResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.TakeRequest,
      io.freshline.v1.TakeResponse> getTakeMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.TakeRequest, io.freshline.v1.TakeResponse> getTakeMethod;
    if ((getTakeMethod = KeyValueServiceGrpc.getTakeMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getTakeMethod = KeyValueServiceGrpc.getTakeMethod) == null) {
          KeyValueServiceGrpc.getTakeMethod = getTakeMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.TakeRequest, io.freshline.v1.TakeResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Take"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.TakeRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.TakeResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("Take"))
              .build();
        }
      }
    }
    return getTakeMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.HasRequest,
      io.freshline.v1.HasResponse> getHasMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Has",
      requestType = io.freshline.v1.HasRequest.class,
      responseType = io.freshline.v1.HasResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.HasRequest,
      io.freshline.v1.HasResponse> getHasMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.HasRequest, io.freshline.v1.HasResponse> getHasMethod;
    if ((getHasMethod = KeyValueServiceGrpc.getHasMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getHasMethod = KeyValueServiceGrpc.getHasMethod) == null) {
          KeyValueServiceGrpc.getHasMethod = getHasMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.HasRequest, io.freshline.v1.HasResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Has"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.HasRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.HasResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("Has"))
              .build();
        }
      }
    }
    return getHasMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.GetTtlRequest,
      io.freshline.v1.GetTtlResponse> getGetTtlMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "GetTtl",
      requestType = io.freshline.v1.GetTtlRequest.class,
      responseType = io.freshline.v1.GetTtlResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.GetTtlRequest,
      io.freshline.v1.GetTtlResponse> getGetTtlMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.GetTtlRequest, io.freshline.v1.GetTtlResponse> getGetTtlMethod;
    if ((getGetTtlMethod = KeyValueServiceGrpc.getGetTtlMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getGetTtlMethod = KeyValueServiceGrpc.getGetTtlMethod) == null) {
          KeyValueServiceGrpc.getGetTtlMethod = getGetTtlMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.GetTtlRequest, io.freshline.v1.GetTtlResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "GetTtl"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.GetTtlRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.GetTtlResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("GetTtl"))
              .build();
        }
      }
    }
    return getGetTtlMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.TouchRequest,
      io.freshline.v1.TouchResponse> getTouchMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Touch",
      requestType = io.freshline.v1.TouchRequest.class,
      responseType = io.freshline.v1.TouchResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.TouchRequest,
      io.freshline.v1.TouchResponse> getTouchMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.TouchRequest, io.freshline.v1.TouchResponse> getTouchMethod;
    if ((getTouchMethod = KeyValueServiceGrpc.getTouchMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getTouchMethod = KeyValueServiceGrpc.getTouchMethod) == null) {
          KeyValueServiceGrpc.getTouchMethod = getTouchMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.TouchRequest, io.freshline.v1.TouchResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Touch"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.TouchRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.TouchResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("Touch"))
              .build();
        }
      }
    }
    return getTouchMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.ExpireRequest,
      io.freshline.v1.ExpireResponse> getExpireMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Expire",
      requestType = io.freshline.v1.ExpireRequest.class,
      responseType = io.freshline.v1.ExpireResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.ExpireRequest,
      io.freshline.v1.ExpireResponse> getExpireMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.ExpireRequest, io.freshline.v1.ExpireResponse> getExpireMethod;
    if ((getExpireMethod = KeyValueServiceGrpc.getExpireMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getExpireMethod = KeyValueServiceGrpc.getExpireMethod) == null) {
          KeyValueServiceGrpc.getExpireMethod = getExpireMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.ExpireRequest, io.freshline.v1.ExpireResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Expire"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ExpireRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ExpireResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("Expire"))
              .build();
        }
      }
    }
    return getExpireMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.IncrementRequest,
      io.freshline.v1.IncrementResponse> getIncrementMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Increment",
      requestType = io.freshline.v1.IncrementRequest.class,
      responseType = io.freshline.v1.IncrementResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.IncrementRequest,
      io.freshline.v1.IncrementResponse> getIncrementMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.IncrementRequest, io.freshline.v1.IncrementResponse> getIncrementMethod;
    if ((getIncrementMethod = KeyValueServiceGrpc.getIncrementMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getIncrementMethod = KeyValueServiceGrpc.getIncrementMethod) == null) {
          KeyValueServiceGrpc.getIncrementMethod = getIncrementMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.IncrementRequest, io.freshline.v1.IncrementResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Increment"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.IncrementRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.IncrementResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("Increment"))
              .build();
        }
      }
    }
    return getIncrementMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.GetAllRequest,
      io.freshline.v1.GetAllResponse> getGetAllMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "GetAll",
      requestType = io.freshline.v1.GetAllRequest.class,
      responseType = io.freshline.v1.GetAllResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.SERVER_STREAMING)
  public static io.grpc.MethodDescriptor<io.freshline.v1.GetAllRequest,
      io.freshline.v1.GetAllResponse> getGetAllMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.GetAllRequest, io.freshline.v1.GetAllResponse> getGetAllMethod;
    if ((getGetAllMethod = KeyValueServiceGrpc.getGetAllMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getGetAllMethod = KeyValueServiceGrpc.getGetAllMethod) == null) {
          KeyValueServiceGrpc.getGetAllMethod = getGetAllMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.GetAllRequest, io.freshline.v1.GetAllResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.SERVER_STREAMING)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "GetAll"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.GetAllRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.GetAllResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("GetAll"))
              .build();
        }
      }
    }
    return getGetAllMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.ScanRequest,
      io.freshline.v1.ScanResponse> getScanMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Scan",
      requestType = io.freshline.v1.ScanRequest.class,
      responseType = io.freshline.v1.ScanResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.SERVER_STREAMING)
  public static io.grpc.MethodDescriptor<io.freshline.v1.ScanRequest,
      io.freshline.v1.ScanResponse> getScanMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.ScanRequest, io.freshline.v1.ScanResponse> getScanMethod;
    if ((getScanMethod = KeyValueServiceGrpc.getScanMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getScanMethod = KeyValueServiceGrpc.getScanMethod) == null) {
          KeyValueServiceGrpc.getScanMethod = getScanMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.ScanRequest, io.freshline.v1.ScanResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.SERVER_STREAMING)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Scan"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ScanRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.ScanResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("Scan"))
              .build();
        }
      }
    }
    return getScanMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.CountAllRequest,
      io.freshline.v1.CountAllResponse> getCountAllMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "CountAll",
      requestType = io.freshline.v1.CountAllRequest.class,
      responseType = io.freshline.v1.CountAllResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.CountAllRequest,
      io.freshline.v1.CountAllResponse> getCountAllMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.CountAllRequest, io.freshline.v1.CountAllResponse> getCountAllMethod;
    if ((getCountAllMethod = KeyValueServiceGrpc.getCountAllMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getCountAllMethod = KeyValueServiceGrpc.getCountAllMethod) == null) {
          KeyValueServiceGrpc.getCountAllMethod = getCountAllMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.CountAllRequest, io.freshline.v1.CountAllResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "CountAll"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.CountAllRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.CountAllResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("CountAll"))
              .build();
        }
      }
    }
    return getCountAllMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.DeleteAllRequest,
      io.freshline.v1.DeleteAllResponse> getDeleteAllMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "DeleteAll",
      requestType = io.freshline.v1.DeleteAllRequest.class,
      responseType = io.freshline.v1.DeleteAllResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.DeleteAllRequest,
      io.freshline.v1.DeleteAllResponse> getDeleteAllMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.DeleteAllRequest, io.freshline.v1.DeleteAllResponse> getDeleteAllMethod;
    if ((getDeleteAllMethod = KeyValueServiceGrpc.getDeleteAllMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getDeleteAllMethod = KeyValueServiceGrpc.getDeleteAllMethod) == null) {
          KeyValueServiceGrpc.getDeleteAllMethod = getDeleteAllMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.DeleteAllRequest, io.freshline.v1.DeleteAllResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "DeleteAll"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.DeleteAllRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.DeleteAllResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("DeleteAll"))
              .build();
        }
      }
    }
    return getDeleteAllMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.WatchRequest,
      io.freshline.v1.WatchResponse> getWatchMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Watch",
      requestType = io.freshline.v1.WatchRequest.class,
      responseType = io.freshline.v1.WatchResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.SERVER_STREAMING)
  public static io.grpc.MethodDescriptor<io.freshline.v1.WatchRequest,
      io.freshline.v1.WatchResponse> getWatchMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.WatchRequest, io.freshline.v1.WatchResponse> getWatchMethod;
    if ((getWatchMethod = KeyValueServiceGrpc.getWatchMethod) == null) {
      synchronized (KeyValueServiceGrpc.class) {
        if ((getWatchMethod = KeyValueServiceGrpc.getWatchMethod) == null) {
          KeyValueServiceGrpc.getWatchMethod = getWatchMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.WatchRequest, io.freshline.v1.WatchResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.SERVER_STREAMING)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Watch"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.WatchRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.WatchResponse.getDefaultInstance()))
              .setSchemaDescriptor(new KeyValueServiceMethodDescriptorSupplier("Watch"))
              .build();
        }
      }
    }
    return getWatchMethod;
  }

  /**
   * Creates a new async stub that supports all call types for the service
   */
  public static KeyValueServiceStub newStub(io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<KeyValueServiceStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<KeyValueServiceStub>() {
        @java.lang.Override
        public KeyValueServiceStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new KeyValueServiceStub(channel, callOptions);
        }
      };
    return KeyValueServiceStub.newStub(factory, channel);
  }

  /**
   * Creates a new blocking-style stub that supports all types of calls on the service
   */
  public static KeyValueServiceBlockingV2Stub newBlockingV2Stub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<KeyValueServiceBlockingV2Stub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<KeyValueServiceBlockingV2Stub>() {
        @java.lang.Override
        public KeyValueServiceBlockingV2Stub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new KeyValueServiceBlockingV2Stub(channel, callOptions);
        }
      };
    return KeyValueServiceBlockingV2Stub.newStub(factory, channel);
  }

  /**
   * Creates a new blocking-style stub that supports unary and streaming output calls on the service
   */
  public static KeyValueServiceBlockingStub newBlockingStub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<KeyValueServiceBlockingStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<KeyValueServiceBlockingStub>() {
        @java.lang.Override
        public KeyValueServiceBlockingStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new KeyValueServiceBlockingStub(channel, callOptions);
        }
      };
    return KeyValueServiceBlockingStub.newStub(factory, channel);
  }

  /**
   * Creates a new ListenableFuture-style stub that supports unary calls on the service
   */
  public static KeyValueServiceFutureStub newFutureStub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<KeyValueServiceFutureStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<KeyValueServiceFutureStub>() {
        @java.lang.Override
        public KeyValueServiceFutureStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new KeyValueServiceFutureStub(channel, callOptions);
        }
      };
    return KeyValueServiceFutureStub.newStub(factory, channel);
  }

  /**
   * <pre>
   * KeyValueService uses a cache as a key-value store with no source behind it.
   * A write to a key that has an open writer (BeginWrite) fails with ABORTED.
   * </pre>
   */
  public interface AsyncService {

    /**
     * <pre>
     * Put stores a value.
     * </pre>
     */
    default void put(io.freshline.v1.PutRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.PutResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getPutMethod(), responseObserver);
    }

    /**
     * <pre>
     * PutAll stores many values. Without if_absent, a failed call may have stored
     * some of them.
     * </pre>
     */
    default void putAll(io.freshline.v1.PutAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.PutAllResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getPutAllMethod(), responseObserver);
    }

    /**
     * <pre>
     * Take removes a key and returns its value. Of several callers, one gets it.
     * </pre>
     */
    default void take(io.freshline.v1.TakeRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.TakeResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getTakeMethod(), responseObserver);
    }

    /**
     * <pre>
     * Has says whether a key has a value. It does not count as a use.
     * </pre>
     */
    default void has(io.freshline.v1.HasRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.HasResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getHasMethod(), responseObserver);
    }

    /**
     * <pre>
     * GetTtl returns the time that an entry has left. It does not count as a use.
     * </pre>
     */
    default void getTtl(io.freshline.v1.GetTtlRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.GetTtlResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getGetTtlMethod(), responseObserver);
    }

    /**
     * <pre>
     * Touch resets an entry's idle time, and leaves its TTL alone.
     * </pre>
     */
    default void touch(io.freshline.v1.TouchRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.TouchResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getTouchMethod(), responseObserver);
    }

    /**
     * <pre>
     * Expire gives an entry a new TTL, or none.
     * </pre>
     */
    default void expire(io.freshline.v1.ExpireRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ExpireResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getExpireMethod(), responseObserver);
    }

    /**
     * <pre>
     * Increment adds to a counter atomically.
     * </pre>
     */
    default void increment(io.freshline.v1.IncrementRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.IncrementResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getIncrementMethod(), responseObserver);
    }

    /**
     * <pre>
     * GetAll streams what Get through this node returns for each selected key,
     * and like Get copies it into nearer levels, unless keys_only is set. Asked
     * for a local level alone, it reads that level on every node.
     * </pre>
     */
    default void getAll(io.freshline.v1.GetAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.GetAllResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getGetAllMethod(), responseObserver);
    }

    /**
     * <pre>
     * Scan streams the selected entries, reading no faster than the caller does.
     * It copies nothing and does not count as a use. It is not a snapshot: a key
     * that is there throughout comes exactly once, any other at most once.
     * </pre>
     */
    default void scan(io.freshline.v1.ScanRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ScanResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getScanMethod(), responseObserver);
    }

    /**
     * <pre>
     * CountAll counts the keys that Scan would return.
     * </pre>
     */
    default void countAll(io.freshline.v1.CountAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.CountAllResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getCountAllMethod(), responseObserver);
    }

    /**
     * <pre>
     * DeleteAll removes the selected keys, and cancels their loads.
     * </pre>
     */
    default void deleteAll(io.freshline.v1.DeleteAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.DeleteAllResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getDeleteAllMethod(), responseObserver);
    }

    /**
     * <pre>
     * Watch reports a cache's changes on every node. A watcher that falls behind
     * slows no writer: it is told that it missed events. The stream ends with
     * UNAVAILABLE when its node stops, and NOT_FOUND when the cache is deleted.
     * </pre>
     */
    default void watch(io.freshline.v1.WatchRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.WatchResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getWatchMethod(), responseObserver);
    }
  }

  /**
   * Base class for the server implementation of the service KeyValueService.
   * <pre>
   * KeyValueService uses a cache as a key-value store with no source behind it.
   * A write to a key that has an open writer (BeginWrite) fails with ABORTED.
   * </pre>
   */
  public static abstract class KeyValueServiceImplBase
      implements io.grpc.BindableService, AsyncService {

    @java.lang.Override public final io.grpc.ServerServiceDefinition bindService() {
      return KeyValueServiceGrpc.bindService(this);
    }
  }

  /**
   * A stub to allow clients to do asynchronous rpc calls to service KeyValueService.
   * <pre>
   * KeyValueService uses a cache as a key-value store with no source behind it.
   * A write to a key that has an open writer (BeginWrite) fails with ABORTED.
   * </pre>
   */
  public static final class KeyValueServiceStub
      extends io.grpc.stub.AbstractAsyncStub<KeyValueServiceStub> {
    private KeyValueServiceStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected KeyValueServiceStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new KeyValueServiceStub(channel, callOptions);
    }

    /**
     * <pre>
     * Put stores a value.
     * </pre>
     */
    public void put(io.freshline.v1.PutRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.PutResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getPutMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * PutAll stores many values. Without if_absent, a failed call may have stored
     * some of them.
     * </pre>
     */
    public void putAll(io.freshline.v1.PutAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.PutAllResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getPutAllMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Take removes a key and returns its value. Of several callers, one gets it.
     * </pre>
     */
    public void take(io.freshline.v1.TakeRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.TakeResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getTakeMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Has says whether a key has a value. It does not count as a use.
     * </pre>
     */
    public void has(io.freshline.v1.HasRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.HasResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getHasMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * GetTtl returns the time that an entry has left. It does not count as a use.
     * </pre>
     */
    public void getTtl(io.freshline.v1.GetTtlRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.GetTtlResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getGetTtlMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Touch resets an entry's idle time, and leaves its TTL alone.
     * </pre>
     */
    public void touch(io.freshline.v1.TouchRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.TouchResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getTouchMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Expire gives an entry a new TTL, or none.
     * </pre>
     */
    public void expire(io.freshline.v1.ExpireRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ExpireResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getExpireMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Increment adds to a counter atomically.
     * </pre>
     */
    public void increment(io.freshline.v1.IncrementRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.IncrementResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getIncrementMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * GetAll streams what Get through this node returns for each selected key,
     * and like Get copies it into nearer levels, unless keys_only is set. Asked
     * for a local level alone, it reads that level on every node.
     * </pre>
     */
    public void getAll(io.freshline.v1.GetAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.GetAllResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncServerStreamingCall(
          getChannel().newCall(getGetAllMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Scan streams the selected entries, reading no faster than the caller does.
     * It copies nothing and does not count as a use. It is not a snapshot: a key
     * that is there throughout comes exactly once, any other at most once.
     * </pre>
     */
    public void scan(io.freshline.v1.ScanRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.ScanResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncServerStreamingCall(
          getChannel().newCall(getScanMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * CountAll counts the keys that Scan would return.
     * </pre>
     */
    public void countAll(io.freshline.v1.CountAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.CountAllResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getCountAllMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * DeleteAll removes the selected keys, and cancels their loads.
     * </pre>
     */
    public void deleteAll(io.freshline.v1.DeleteAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.DeleteAllResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getDeleteAllMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Watch reports a cache's changes on every node. A watcher that falls behind
     * slows no writer: it is told that it missed events. The stream ends with
     * UNAVAILABLE when its node stops, and NOT_FOUND when the cache is deleted.
     * </pre>
     */
    public void watch(io.freshline.v1.WatchRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.WatchResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncServerStreamingCall(
          getChannel().newCall(getWatchMethod(), getCallOptions()), request, responseObserver);
    }
  }

  /**
   * A stub to allow clients to do synchronous rpc calls to service KeyValueService.
   * <pre>
   * KeyValueService uses a cache as a key-value store with no source behind it.
   * A write to a key that has an open writer (BeginWrite) fails with ABORTED.
   * </pre>
   */
  public static final class KeyValueServiceBlockingV2Stub
      extends io.grpc.stub.AbstractBlockingStub<KeyValueServiceBlockingV2Stub> {
    private KeyValueServiceBlockingV2Stub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected KeyValueServiceBlockingV2Stub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new KeyValueServiceBlockingV2Stub(channel, callOptions);
    }

    /**
     * <pre>
     * Put stores a value.
     * </pre>
     */
    public io.freshline.v1.PutResponse put(io.freshline.v1.PutRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getPutMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * PutAll stores many values. Without if_absent, a failed call may have stored
     * some of them.
     * </pre>
     */
    public io.freshline.v1.PutAllResponse putAll(io.freshline.v1.PutAllRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getPutAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Take removes a key and returns its value. Of several callers, one gets it.
     * </pre>
     */
    public io.freshline.v1.TakeResponse take(io.freshline.v1.TakeRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getTakeMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Has says whether a key has a value. It does not count as a use.
     * </pre>
     */
    public io.freshline.v1.HasResponse has(io.freshline.v1.HasRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getHasMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * GetTtl returns the time that an entry has left. It does not count as a use.
     * </pre>
     */
    public io.freshline.v1.GetTtlResponse getTtl(io.freshline.v1.GetTtlRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getGetTtlMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Touch resets an entry's idle time, and leaves its TTL alone.
     * </pre>
     */
    public io.freshline.v1.TouchResponse touch(io.freshline.v1.TouchRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getTouchMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Expire gives an entry a new TTL, or none.
     * </pre>
     */
    public io.freshline.v1.ExpireResponse expire(io.freshline.v1.ExpireRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getExpireMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Increment adds to a counter atomically.
     * </pre>
     */
    public io.freshline.v1.IncrementResponse increment(io.freshline.v1.IncrementRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getIncrementMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * GetAll streams what Get through this node returns for each selected key,
     * and like Get copies it into nearer levels, unless keys_only is set. Asked
     * for a local level alone, it reads that level on every node.
     * </pre>
     */
    @io.grpc.ExperimentalApi("https://github.com/grpc/grpc-java/issues/10918")
    public io.grpc.stub.BlockingClientCall<?, io.freshline.v1.GetAllResponse>
        getAll(io.freshline.v1.GetAllRequest request) {
      return io.grpc.stub.ClientCalls.blockingV2ServerStreamingCall(
          getChannel(), getGetAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Scan streams the selected entries, reading no faster than the caller does.
     * It copies nothing and does not count as a use. It is not a snapshot: a key
     * that is there throughout comes exactly once, any other at most once.
     * </pre>
     */
    @io.grpc.ExperimentalApi("https://github.com/grpc/grpc-java/issues/10918")
    public io.grpc.stub.BlockingClientCall<?, io.freshline.v1.ScanResponse>
        scan(io.freshline.v1.ScanRequest request) {
      return io.grpc.stub.ClientCalls.blockingV2ServerStreamingCall(
          getChannel(), getScanMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * CountAll counts the keys that Scan would return.
     * </pre>
     */
    public io.freshline.v1.CountAllResponse countAll(io.freshline.v1.CountAllRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getCountAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * DeleteAll removes the selected keys, and cancels their loads.
     * </pre>
     */
    public io.freshline.v1.DeleteAllResponse deleteAll(io.freshline.v1.DeleteAllRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getDeleteAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Watch reports a cache's changes on every node. A watcher that falls behind
     * slows no writer: it is told that it missed events. The stream ends with
     * UNAVAILABLE when its node stops, and NOT_FOUND when the cache is deleted.
     * </pre>
     */
    @io.grpc.ExperimentalApi("https://github.com/grpc/grpc-java/issues/10918")
    public io.grpc.stub.BlockingClientCall<?, io.freshline.v1.WatchResponse>
        watch(io.freshline.v1.WatchRequest request) {
      return io.grpc.stub.ClientCalls.blockingV2ServerStreamingCall(
          getChannel(), getWatchMethod(), getCallOptions(), request);
    }
  }

  /**
   * A stub to allow clients to do limited synchronous rpc calls to service KeyValueService.
   * <pre>
   * KeyValueService uses a cache as a key-value store with no source behind it.
   * A write to a key that has an open writer (BeginWrite) fails with ABORTED.
   * </pre>
   */
  public static final class KeyValueServiceBlockingStub
      extends io.grpc.stub.AbstractBlockingStub<KeyValueServiceBlockingStub> {
    private KeyValueServiceBlockingStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected KeyValueServiceBlockingStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new KeyValueServiceBlockingStub(channel, callOptions);
    }

    /**
     * <pre>
     * Put stores a value.
     * </pre>
     */
    public io.freshline.v1.PutResponse put(io.freshline.v1.PutRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getPutMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * PutAll stores many values. Without if_absent, a failed call may have stored
     * some of them.
     * </pre>
     */
    public io.freshline.v1.PutAllResponse putAll(io.freshline.v1.PutAllRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getPutAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Take removes a key and returns its value. Of several callers, one gets it.
     * </pre>
     */
    public io.freshline.v1.TakeResponse take(io.freshline.v1.TakeRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getTakeMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Has says whether a key has a value. It does not count as a use.
     * </pre>
     */
    public io.freshline.v1.HasResponse has(io.freshline.v1.HasRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getHasMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * GetTtl returns the time that an entry has left. It does not count as a use.
     * </pre>
     */
    public io.freshline.v1.GetTtlResponse getTtl(io.freshline.v1.GetTtlRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getGetTtlMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Touch resets an entry's idle time, and leaves its TTL alone.
     * </pre>
     */
    public io.freshline.v1.TouchResponse touch(io.freshline.v1.TouchRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getTouchMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Expire gives an entry a new TTL, or none.
     * </pre>
     */
    public io.freshline.v1.ExpireResponse expire(io.freshline.v1.ExpireRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getExpireMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Increment adds to a counter atomically.
     * </pre>
     */
    public io.freshline.v1.IncrementResponse increment(io.freshline.v1.IncrementRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getIncrementMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * GetAll streams what Get through this node returns for each selected key,
     * and like Get copies it into nearer levels, unless keys_only is set. Asked
     * for a local level alone, it reads that level on every node.
     * </pre>
     */
    public java.util.Iterator<io.freshline.v1.GetAllResponse> getAll(
        io.freshline.v1.GetAllRequest request) {
      return io.grpc.stub.ClientCalls.blockingServerStreamingCall(
          getChannel(), getGetAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Scan streams the selected entries, reading no faster than the caller does.
     * It copies nothing and does not count as a use. It is not a snapshot: a key
     * that is there throughout comes exactly once, any other at most once.
     * </pre>
     */
    public java.util.Iterator<io.freshline.v1.ScanResponse> scan(
        io.freshline.v1.ScanRequest request) {
      return io.grpc.stub.ClientCalls.blockingServerStreamingCall(
          getChannel(), getScanMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * CountAll counts the keys that Scan would return.
     * </pre>
     */
    public io.freshline.v1.CountAllResponse countAll(io.freshline.v1.CountAllRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getCountAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * DeleteAll removes the selected keys, and cancels their loads.
     * </pre>
     */
    public io.freshline.v1.DeleteAllResponse deleteAll(io.freshline.v1.DeleteAllRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getDeleteAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Watch reports a cache's changes on every node. A watcher that falls behind
     * slows no writer: it is told that it missed events. The stream ends with
     * UNAVAILABLE when its node stops, and NOT_FOUND when the cache is deleted.
     * </pre>
     */
    public java.util.Iterator<io.freshline.v1.WatchResponse> watch(
        io.freshline.v1.WatchRequest request) {
      return io.grpc.stub.ClientCalls.blockingServerStreamingCall(
          getChannel(), getWatchMethod(), getCallOptions(), request);
    }
  }

  /**
   * A stub to allow clients to do ListenableFuture-style rpc calls to service KeyValueService.
   * <pre>
   * KeyValueService uses a cache as a key-value store with no source behind it.
   * A write to a key that has an open writer (BeginWrite) fails with ABORTED.
   * </pre>
   */
  public static final class KeyValueServiceFutureStub
      extends io.grpc.stub.AbstractFutureStub<KeyValueServiceFutureStub> {
    private KeyValueServiceFutureStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected KeyValueServiceFutureStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new KeyValueServiceFutureStub(channel, callOptions);
    }

    /**
     * <pre>
     * Put stores a value.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.PutResponse> put(
        io.freshline.v1.PutRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getPutMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * PutAll stores many values. Without if_absent, a failed call may have stored
     * some of them.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.PutAllResponse> putAll(
        io.freshline.v1.PutAllRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getPutAllMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Take removes a key and returns its value. Of several callers, one gets it.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.TakeResponse> take(
        io.freshline.v1.TakeRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getTakeMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Has says whether a key has a value. It does not count as a use.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.HasResponse> has(
        io.freshline.v1.HasRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getHasMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * GetTtl returns the time that an entry has left. It does not count as a use.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.GetTtlResponse> getTtl(
        io.freshline.v1.GetTtlRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getGetTtlMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Touch resets an entry's idle time, and leaves its TTL alone.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.TouchResponse> touch(
        io.freshline.v1.TouchRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getTouchMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Expire gives an entry a new TTL, or none.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.ExpireResponse> expire(
        io.freshline.v1.ExpireRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getExpireMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Increment adds to a counter atomically.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.IncrementResponse> increment(
        io.freshline.v1.IncrementRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getIncrementMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * CountAll counts the keys that Scan would return.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.CountAllResponse> countAll(
        io.freshline.v1.CountAllRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getCountAllMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * DeleteAll removes the selected keys, and cancels their loads.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.DeleteAllResponse> deleteAll(
        io.freshline.v1.DeleteAllRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getDeleteAllMethod(), getCallOptions()), request);
    }
  }

  private static final int METHODID_PUT = 0;
  private static final int METHODID_PUT_ALL = 1;
  private static final int METHODID_TAKE = 2;
  private static final int METHODID_HAS = 3;
  private static final int METHODID_GET_TTL = 4;
  private static final int METHODID_TOUCH = 5;
  private static final int METHODID_EXPIRE = 6;
  private static final int METHODID_INCREMENT = 7;
  private static final int METHODID_GET_ALL = 8;
  private static final int METHODID_SCAN = 9;
  private static final int METHODID_COUNT_ALL = 10;
  private static final int METHODID_DELETE_ALL = 11;
  private static final int METHODID_WATCH = 12;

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
        case METHODID_PUT:
          serviceImpl.put((io.freshline.v1.PutRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.PutResponse>) responseObserver);
          break;
        case METHODID_PUT_ALL:
          serviceImpl.putAll((io.freshline.v1.PutAllRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.PutAllResponse>) responseObserver);
          break;
        case METHODID_TAKE:
          serviceImpl.take((io.freshline.v1.TakeRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.TakeResponse>) responseObserver);
          break;
        case METHODID_HAS:
          serviceImpl.has((io.freshline.v1.HasRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.HasResponse>) responseObserver);
          break;
        case METHODID_GET_TTL:
          serviceImpl.getTtl((io.freshline.v1.GetTtlRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.GetTtlResponse>) responseObserver);
          break;
        case METHODID_TOUCH:
          serviceImpl.touch((io.freshline.v1.TouchRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.TouchResponse>) responseObserver);
          break;
        case METHODID_EXPIRE:
          serviceImpl.expire((io.freshline.v1.ExpireRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.ExpireResponse>) responseObserver);
          break;
        case METHODID_INCREMENT:
          serviceImpl.increment((io.freshline.v1.IncrementRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.IncrementResponse>) responseObserver);
          break;
        case METHODID_GET_ALL:
          serviceImpl.getAll((io.freshline.v1.GetAllRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.GetAllResponse>) responseObserver);
          break;
        case METHODID_SCAN:
          serviceImpl.scan((io.freshline.v1.ScanRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.ScanResponse>) responseObserver);
          break;
        case METHODID_COUNT_ALL:
          serviceImpl.countAll((io.freshline.v1.CountAllRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.CountAllResponse>) responseObserver);
          break;
        case METHODID_DELETE_ALL:
          serviceImpl.deleteAll((io.freshline.v1.DeleteAllRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.DeleteAllResponse>) responseObserver);
          break;
        case METHODID_WATCH:
          serviceImpl.watch((io.freshline.v1.WatchRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.WatchResponse>) responseObserver);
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
          getPutMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.PutRequest,
              io.freshline.v1.PutResponse>(
                service, METHODID_PUT)))
        .addMethod(
          getPutAllMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.PutAllRequest,
              io.freshline.v1.PutAllResponse>(
                service, METHODID_PUT_ALL)))
        .addMethod(
          getTakeMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.TakeRequest,
              io.freshline.v1.TakeResponse>(
                service, METHODID_TAKE)))
        .addMethod(
          getHasMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.HasRequest,
              io.freshline.v1.HasResponse>(
                service, METHODID_HAS)))
        .addMethod(
          getGetTtlMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.GetTtlRequest,
              io.freshline.v1.GetTtlResponse>(
                service, METHODID_GET_TTL)))
        .addMethod(
          getTouchMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.TouchRequest,
              io.freshline.v1.TouchResponse>(
                service, METHODID_TOUCH)))
        .addMethod(
          getExpireMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.ExpireRequest,
              io.freshline.v1.ExpireResponse>(
                service, METHODID_EXPIRE)))
        .addMethod(
          getIncrementMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.IncrementRequest,
              io.freshline.v1.IncrementResponse>(
                service, METHODID_INCREMENT)))
        .addMethod(
          getGetAllMethod(),
          io.grpc.stub.ServerCalls.asyncServerStreamingCall(
            new MethodHandlers<
              io.freshline.v1.GetAllRequest,
              io.freshline.v1.GetAllResponse>(
                service, METHODID_GET_ALL)))
        .addMethod(
          getScanMethod(),
          io.grpc.stub.ServerCalls.asyncServerStreamingCall(
            new MethodHandlers<
              io.freshline.v1.ScanRequest,
              io.freshline.v1.ScanResponse>(
                service, METHODID_SCAN)))
        .addMethod(
          getCountAllMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.CountAllRequest,
              io.freshline.v1.CountAllResponse>(
                service, METHODID_COUNT_ALL)))
        .addMethod(
          getDeleteAllMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.DeleteAllRequest,
              io.freshline.v1.DeleteAllResponse>(
                service, METHODID_DELETE_ALL)))
        .addMethod(
          getWatchMethod(),
          io.grpc.stub.ServerCalls.asyncServerStreamingCall(
            new MethodHandlers<
              io.freshline.v1.WatchRequest,
              io.freshline.v1.WatchResponse>(
                service, METHODID_WATCH)))
        .build();
  }

  private static abstract class KeyValueServiceBaseDescriptorSupplier
      implements io.grpc.protobuf.ProtoFileDescriptorSupplier, io.grpc.protobuf.ProtoServiceDescriptorSupplier {
    KeyValueServiceBaseDescriptorSupplier() {}

    @java.lang.Override
    public com.google.protobuf.Descriptors.FileDescriptor getFileDescriptor() {
      return io.freshline.v1.KeyValue.getDescriptor();
    }

    @java.lang.Override
    public com.google.protobuf.Descriptors.ServiceDescriptor getServiceDescriptor() {
      return getFileDescriptor().findServiceByName("KeyValueService");
    }
  }

  private static final class KeyValueServiceFileDescriptorSupplier
      extends KeyValueServiceBaseDescriptorSupplier {
    KeyValueServiceFileDescriptorSupplier() {}
  }

  private static final class KeyValueServiceMethodDescriptorSupplier
      extends KeyValueServiceBaseDescriptorSupplier
      implements io.grpc.protobuf.ProtoMethodDescriptorSupplier {
    private final java.lang.String methodName;

    KeyValueServiceMethodDescriptorSupplier(java.lang.String methodName) {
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
      synchronized (KeyValueServiceGrpc.class) {
        result = serviceDescriptor;
        if (result == null) {
          serviceDescriptor = result = io.grpc.ServiceDescriptor.newBuilder(SERVICE_NAME)
              .setSchemaDescriptor(new KeyValueServiceFileDescriptorSupplier())
              .addMethod(getPutMethod())
              .addMethod(getPutAllMethod())
              .addMethod(getTakeMethod())
              .addMethod(getHasMethod())
              .addMethod(getGetTtlMethod())
              .addMethod(getTouchMethod())
              .addMethod(getExpireMethod())
              .addMethod(getIncrementMethod())
              .addMethod(getGetAllMethod())
              .addMethod(getScanMethod())
              .addMethod(getCountAllMethod())
              .addMethod(getDeleteAllMethod())
              .addMethod(getWatchMethod())
              .build();
        }
      }
    }
    return result;
  }
}
