package io.freshline.v1;

import static io.grpc.MethodDescriptor.generateFullMethodName;

/**
 * <pre>
 * CacheService caches a source of truth, such as a database. Every call works
 * through any node, tokens included. A miss is never an error.
 * </pre>
 */
@io.grpc.stub.annotations.GrpcGenerated
public final class CacheServiceGrpc {

  private CacheServiceGrpc() {}

  public static final java.lang.String SERVICE_NAME = "freshline.v1.CacheService";

  // Static method descriptors that strictly reflect the proto.
  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.GetRequest,
      io.freshline.v1.GetResponse> getGetMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Get",
      requestType = io.freshline.v1.GetRequest.class,
      responseType = io.freshline.v1.GetResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.GetRequest,
      io.freshline.v1.GetResponse> getGetMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.GetRequest, io.freshline.v1.GetResponse> getGetMethod;
    if ((getGetMethod = CacheServiceGrpc.getGetMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getGetMethod = CacheServiceGrpc.getGetMethod) == null) {
          CacheServiceGrpc.getGetMethod = getGetMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.GetRequest, io.freshline.v1.GetResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Get"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.GetRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.GetResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("Get"))
              .build();
        }
      }
    }
    return getGetMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.FetchRequest,
      io.freshline.v1.FetchResponse> getFetchMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Fetch",
      requestType = io.freshline.v1.FetchRequest.class,
      responseType = io.freshline.v1.FetchResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.FetchRequest,
      io.freshline.v1.FetchResponse> getFetchMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.FetchRequest, io.freshline.v1.FetchResponse> getFetchMethod;
    if ((getFetchMethod = CacheServiceGrpc.getFetchMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getFetchMethod = CacheServiceGrpc.getFetchMethod) == null) {
          CacheServiceGrpc.getFetchMethod = getFetchMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.FetchRequest, io.freshline.v1.FetchResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Fetch"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FetchRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FetchResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("Fetch"))
              .build();
        }
      }
    }
    return getFetchMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.FillRequest,
      io.freshline.v1.FillResponse> getFillMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Fill",
      requestType = io.freshline.v1.FillRequest.class,
      responseType = io.freshline.v1.FillResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.FillRequest,
      io.freshline.v1.FillResponse> getFillMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.FillRequest, io.freshline.v1.FillResponse> getFillMethod;
    if ((getFillMethod = CacheServiceGrpc.getFillMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getFillMethod = CacheServiceGrpc.getFillMethod) == null) {
          CacheServiceGrpc.getFillMethod = getFillMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.FillRequest, io.freshline.v1.FillResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Fill"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FillRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FillResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("Fill"))
              .build();
        }
      }
    }
    return getFillMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.AbandonRequest,
      io.freshline.v1.AbandonResponse> getAbandonMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Abandon",
      requestType = io.freshline.v1.AbandonRequest.class,
      responseType = io.freshline.v1.AbandonResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.AbandonRequest,
      io.freshline.v1.AbandonResponse> getAbandonMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.AbandonRequest, io.freshline.v1.AbandonResponse> getAbandonMethod;
    if ((getAbandonMethod = CacheServiceGrpc.getAbandonMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getAbandonMethod = CacheServiceGrpc.getAbandonMethod) == null) {
          CacheServiceGrpc.getAbandonMethod = getAbandonMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.AbandonRequest, io.freshline.v1.AbandonResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Abandon"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.AbandonRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.AbandonResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("Abandon"))
              .build();
        }
      }
    }
    return getAbandonMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.FetchAllRequest,
      io.freshline.v1.FetchAllResponse> getFetchAllMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "FetchAll",
      requestType = io.freshline.v1.FetchAllRequest.class,
      responseType = io.freshline.v1.FetchAllResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.FetchAllRequest,
      io.freshline.v1.FetchAllResponse> getFetchAllMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.FetchAllRequest, io.freshline.v1.FetchAllResponse> getFetchAllMethod;
    if ((getFetchAllMethod = CacheServiceGrpc.getFetchAllMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getFetchAllMethod = CacheServiceGrpc.getFetchAllMethod) == null) {
          CacheServiceGrpc.getFetchAllMethod = getFetchAllMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.FetchAllRequest, io.freshline.v1.FetchAllResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "FetchAll"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FetchAllRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FetchAllResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("FetchAll"))
              .build();
        }
      }
    }
    return getFetchAllMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.FillAllRequest,
      io.freshline.v1.FillAllResponse> getFillAllMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "FillAll",
      requestType = io.freshline.v1.FillAllRequest.class,
      responseType = io.freshline.v1.FillAllResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.FillAllRequest,
      io.freshline.v1.FillAllResponse> getFillAllMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.FillAllRequest, io.freshline.v1.FillAllResponse> getFillAllMethod;
    if ((getFillAllMethod = CacheServiceGrpc.getFillAllMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getFillAllMethod = CacheServiceGrpc.getFillAllMethod) == null) {
          CacheServiceGrpc.getFillAllMethod = getFillAllMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.FillAllRequest, io.freshline.v1.FillAllResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "FillAll"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FillAllRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.FillAllResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("FillAll"))
              .build();
        }
      }
    }
    return getFillAllMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.UpdateRequest,
      io.freshline.v1.UpdateResponse> getUpdateMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Update",
      requestType = io.freshline.v1.UpdateRequest.class,
      responseType = io.freshline.v1.UpdateResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.UpdateRequest,
      io.freshline.v1.UpdateResponse> getUpdateMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.UpdateRequest, io.freshline.v1.UpdateResponse> getUpdateMethod;
    if ((getUpdateMethod = CacheServiceGrpc.getUpdateMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getUpdateMethod = CacheServiceGrpc.getUpdateMethod) == null) {
          CacheServiceGrpc.getUpdateMethod = getUpdateMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.UpdateRequest, io.freshline.v1.UpdateResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Update"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.UpdateRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.UpdateResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("Update"))
              .build();
        }
      }
    }
    return getUpdateMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.RemoveRequest,
      io.freshline.v1.RemoveResponse> getRemoveMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Remove",
      requestType = io.freshline.v1.RemoveRequest.class,
      responseType = io.freshline.v1.RemoveResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.RemoveRequest,
      io.freshline.v1.RemoveResponse> getRemoveMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.RemoveRequest, io.freshline.v1.RemoveResponse> getRemoveMethod;
    if ((getRemoveMethod = CacheServiceGrpc.getRemoveMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getRemoveMethod = CacheServiceGrpc.getRemoveMethod) == null) {
          CacheServiceGrpc.getRemoveMethod = getRemoveMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.RemoveRequest, io.freshline.v1.RemoveResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Remove"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.RemoveRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.RemoveResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("Remove"))
              .build();
        }
      }
    }
    return getRemoveMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.InvalidateRequest,
      io.freshline.v1.InvalidateResponse> getInvalidateMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "Invalidate",
      requestType = io.freshline.v1.InvalidateRequest.class,
      responseType = io.freshline.v1.InvalidateResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.InvalidateRequest,
      io.freshline.v1.InvalidateResponse> getInvalidateMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.InvalidateRequest, io.freshline.v1.InvalidateResponse> getInvalidateMethod;
    if ((getInvalidateMethod = CacheServiceGrpc.getInvalidateMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getInvalidateMethod = CacheServiceGrpc.getInvalidateMethod) == null) {
          CacheServiceGrpc.getInvalidateMethod = getInvalidateMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.InvalidateRequest, io.freshline.v1.InvalidateResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "Invalidate"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.InvalidateRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.InvalidateResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("Invalidate"))
              .build();
        }
      }
    }
    return getInvalidateMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.EstimateSizeRequest,
      io.freshline.v1.EstimateSizeResponse> getEstimateSizeMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "EstimateSize",
      requestType = io.freshline.v1.EstimateSizeRequest.class,
      responseType = io.freshline.v1.EstimateSizeResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.EstimateSizeRequest,
      io.freshline.v1.EstimateSizeResponse> getEstimateSizeMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.EstimateSizeRequest, io.freshline.v1.EstimateSizeResponse> getEstimateSizeMethod;
    if ((getEstimateSizeMethod = CacheServiceGrpc.getEstimateSizeMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getEstimateSizeMethod = CacheServiceGrpc.getEstimateSizeMethod) == null) {
          CacheServiceGrpc.getEstimateSizeMethod = getEstimateSizeMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.EstimateSizeRequest, io.freshline.v1.EstimateSizeResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "EstimateSize"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.EstimateSizeRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.EstimateSizeResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("EstimateSize"))
              .build();
        }
      }
    }
    return getEstimateSizeMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.BeginWriteRequest,
      io.freshline.v1.BeginWriteResponse> getBeginWriteMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "BeginWrite",
      requestType = io.freshline.v1.BeginWriteRequest.class,
      responseType = io.freshline.v1.BeginWriteResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.BeginWriteRequest,
      io.freshline.v1.BeginWriteResponse> getBeginWriteMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.BeginWriteRequest, io.freshline.v1.BeginWriteResponse> getBeginWriteMethod;
    if ((getBeginWriteMethod = CacheServiceGrpc.getBeginWriteMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getBeginWriteMethod = CacheServiceGrpc.getBeginWriteMethod) == null) {
          CacheServiceGrpc.getBeginWriteMethod = getBeginWriteMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.BeginWriteRequest, io.freshline.v1.BeginWriteResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "BeginWrite"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.BeginWriteRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.BeginWriteResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("BeginWrite"))
              .build();
        }
      }
    }
    return getBeginWriteMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.RenewWriteRequest,
      io.freshline.v1.RenewWriteResponse> getRenewWriteMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "RenewWrite",
      requestType = io.freshline.v1.RenewWriteRequest.class,
      responseType = io.freshline.v1.RenewWriteResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.RenewWriteRequest,
      io.freshline.v1.RenewWriteResponse> getRenewWriteMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.RenewWriteRequest, io.freshline.v1.RenewWriteResponse> getRenewWriteMethod;
    if ((getRenewWriteMethod = CacheServiceGrpc.getRenewWriteMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getRenewWriteMethod = CacheServiceGrpc.getRenewWriteMethod) == null) {
          CacheServiceGrpc.getRenewWriteMethod = getRenewWriteMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.RenewWriteRequest, io.freshline.v1.RenewWriteResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "RenewWrite"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.RenewWriteRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.RenewWriteResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("RenewWrite"))
              .build();
        }
      }
    }
    return getRenewWriteMethod;
  }

  private static volatile io.grpc.MethodDescriptor<io.freshline.v1.EndWriteRequest,
      io.freshline.v1.EndWriteResponse> getEndWriteMethod;

  @io.grpc.stub.annotations.RpcMethod(
      fullMethodName = SERVICE_NAME + '/' + "EndWrite",
      requestType = io.freshline.v1.EndWriteRequest.class,
      responseType = io.freshline.v1.EndWriteResponse.class,
      methodType = io.grpc.MethodDescriptor.MethodType.UNARY)
  public static io.grpc.MethodDescriptor<io.freshline.v1.EndWriteRequest,
      io.freshline.v1.EndWriteResponse> getEndWriteMethod() {
    io.grpc.MethodDescriptor<io.freshline.v1.EndWriteRequest, io.freshline.v1.EndWriteResponse> getEndWriteMethod;
    if ((getEndWriteMethod = CacheServiceGrpc.getEndWriteMethod) == null) {
      synchronized (CacheServiceGrpc.class) {
        if ((getEndWriteMethod = CacheServiceGrpc.getEndWriteMethod) == null) {
          CacheServiceGrpc.getEndWriteMethod = getEndWriteMethod =
              io.grpc.MethodDescriptor.<io.freshline.v1.EndWriteRequest, io.freshline.v1.EndWriteResponse>newBuilder()
              .setType(io.grpc.MethodDescriptor.MethodType.UNARY)
              .setFullMethodName(generateFullMethodName(SERVICE_NAME, "EndWrite"))
              .setSampledToLocalTracing(true)
              .setRequestMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.EndWriteRequest.getDefaultInstance()))
              .setResponseMarshaller(io.grpc.protobuf.ProtoUtils.marshaller(
                  io.freshline.v1.EndWriteResponse.getDefaultInstance()))
              .setSchemaDescriptor(new CacheServiceMethodDescriptorSupplier("EndWrite"))
              .build();
        }
      }
    }
    return getEndWriteMethod;
  }

  /**
   * Creates a new async stub that supports all call types for the service
   */
  public static CacheServiceStub newStub(io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<CacheServiceStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<CacheServiceStub>() {
        @java.lang.Override
        public CacheServiceStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new CacheServiceStub(channel, callOptions);
        }
      };
    return CacheServiceStub.newStub(factory, channel);
  }

  /**
   * Creates a new blocking-style stub that supports all types of calls on the service
   */
  public static CacheServiceBlockingV2Stub newBlockingV2Stub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<CacheServiceBlockingV2Stub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<CacheServiceBlockingV2Stub>() {
        @java.lang.Override
        public CacheServiceBlockingV2Stub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new CacheServiceBlockingV2Stub(channel, callOptions);
        }
      };
    return CacheServiceBlockingV2Stub.newStub(factory, channel);
  }

  /**
   * Creates a new blocking-style stub that supports unary and streaming output calls on the service
   */
  public static CacheServiceBlockingStub newBlockingStub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<CacheServiceBlockingStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<CacheServiceBlockingStub>() {
        @java.lang.Override
        public CacheServiceBlockingStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new CacheServiceBlockingStub(channel, callOptions);
        }
      };
    return CacheServiceBlockingStub.newStub(factory, channel);
  }

  /**
   * Creates a new ListenableFuture-style stub that supports unary calls on the service
   */
  public static CacheServiceFutureStub newFutureStub(
      io.grpc.Channel channel) {
    io.grpc.stub.AbstractStub.StubFactory<CacheServiceFutureStub> factory =
      new io.grpc.stub.AbstractStub.StubFactory<CacheServiceFutureStub>() {
        @java.lang.Override
        public CacheServiceFutureStub newStub(io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
          return new CacheServiceFutureStub(channel, callOptions);
        }
      };
    return CacheServiceFutureStub.newStub(factory, channel);
  }

  /**
   * <pre>
   * CacheService caches a source of truth, such as a database. Every call works
   * through any node, tokens included. A miss is never an error.
   * </pre>
   */
  public interface AsyncService {

    /**
     * <pre>
     * Get reads a key.
     * </pre>
     */
    default void get(io.freshline.v1.GetRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.GetResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getGetMethod(), responseObserver);
    }

    /**
     * <pre>
     * Fetch reads a key. On a miss it loads from the cache's source if there is
     * one, and otherwise hands out a token with which the caller can fill the key.
     * </pre>
     */
    default void fetch(io.freshline.v1.FetchRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FetchResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getFetchMethod(), responseObserver);
    }

    /**
     * <pre>
     * Fill stores what a caller loaded after a miss, unless the key has been
     * written or invalidated since. A refused fill is not an error.
     * </pre>
     */
    default void fill(io.freshline.v1.FillRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FillResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getFillMethod(), responseObserver);
    }

    /**
     * <pre>
     * Abandon gives up a load, so that a waiting caller takes it over.
     * </pre>
     */
    default void abandon(io.freshline.v1.AbandonRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.AbandonResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getAbandonMethod(), responseObserver);
    }

    /**
     * <pre>
     * FetchAll is Fetch for up to 10,000 keys.
     * </pre>
     */
    default void fetchAll(io.freshline.v1.FetchAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FetchAllResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getFetchAllMethod(), responseObserver);
    }

    /**
     * <pre>
     * FillAll is Fill for up to 10,000 keys.
     * </pre>
     */
    default void fillAll(io.freshline.v1.FillAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FillAllResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getFillAllMethod(), responseObserver);
    }

    /**
     * <pre>
     * Update writes a value to the source, if there is one, and then to the cache.
     * </pre>
     */
    default void update(io.freshline.v1.UpdateRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.UpdateResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getUpdateMethod(), responseObserver);
    }

    /**
     * <pre>
     * Remove deletes a key from the source, if there is one, and from the cache.
     * </pre>
     */
    default void remove(io.freshline.v1.RemoveRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.RemoveResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getRemoveMethod(), responseObserver);
    }

    /**
     * <pre>
     * Invalidate drops keys, tagged entries or everything from every level and
     * near cache, and cancels their loads. It leaves the source alone.
     * </pre>
     */
    default void invalidate(io.freshline.v1.InvalidateRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.InvalidateResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getInvalidateMethod(), responseObserver);
    }

    /**
     * <pre>
     * EstimateSize counts entries cheaply. The count may include entries that
     * have just expired or been invalidated by tag.
     * </pre>
     */
    default void estimateSize(io.freshline.v1.EstimateSizeRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.EstimateSizeResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getEstimateSizeMethod(), responseObserver);
    }

    /**
     * <pre>
     * BeginWrite drops its targets from every level and near cache, and keeps them
     * out until EndWrite. Call it before the database commits, and roll back if it
     * fails.
     * </pre>
     */
    default void beginWrite(io.freshline.v1.BeginWriteRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.BeginWriteResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getBeginWriteMethod(), responseObserver);
    }

    /**
     * <pre>
     * RenewWrite extends an open write's lease. It fails if the write has lapsed.
     * </pre>
     */
    default void renewWrite(io.freshline.v1.RenewWriteRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.RenewWriteResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getRenewWriteMethod(), responseObserver);
    }

    /**
     * <pre>
     * EndWrite ends a write after the database's commit or rollback.
     * </pre>
     */
    default void endWrite(io.freshline.v1.EndWriteRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.EndWriteResponse> responseObserver) {
      io.grpc.stub.ServerCalls.asyncUnimplementedUnaryCall(getEndWriteMethod(), responseObserver);
    }
  }

  /**
   * Base class for the server implementation of the service CacheService.
   * <pre>
   * CacheService caches a source of truth, such as a database. Every call works
   * through any node, tokens included. A miss is never an error.
   * </pre>
   */
  public static abstract class CacheServiceImplBase
      implements io.grpc.BindableService, AsyncService {

    @java.lang.Override public final io.grpc.ServerServiceDefinition bindService() {
      return CacheServiceGrpc.bindService(this);
    }
  }

  /**
   * A stub to allow clients to do asynchronous rpc calls to service CacheService.
   * <pre>
   * CacheService caches a source of truth, such as a database. Every call works
   * through any node, tokens included. A miss is never an error.
   * </pre>
   */
  public static final class CacheServiceStub
      extends io.grpc.stub.AbstractAsyncStub<CacheServiceStub> {
    private CacheServiceStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected CacheServiceStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new CacheServiceStub(channel, callOptions);
    }

    /**
     * <pre>
     * Get reads a key.
     * </pre>
     */
    public void get(io.freshline.v1.GetRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.GetResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getGetMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Fetch reads a key. On a miss it loads from the cache's source if there is
     * one, and otherwise hands out a token with which the caller can fill the key.
     * </pre>
     */
    public void fetch(io.freshline.v1.FetchRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FetchResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getFetchMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Fill stores what a caller loaded after a miss, unless the key has been
     * written or invalidated since. A refused fill is not an error.
     * </pre>
     */
    public void fill(io.freshline.v1.FillRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FillResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getFillMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Abandon gives up a load, so that a waiting caller takes it over.
     * </pre>
     */
    public void abandon(io.freshline.v1.AbandonRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.AbandonResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getAbandonMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * FetchAll is Fetch for up to 10,000 keys.
     * </pre>
     */
    public void fetchAll(io.freshline.v1.FetchAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FetchAllResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getFetchAllMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * FillAll is Fill for up to 10,000 keys.
     * </pre>
     */
    public void fillAll(io.freshline.v1.FillAllRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.FillAllResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getFillAllMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Update writes a value to the source, if there is one, and then to the cache.
     * </pre>
     */
    public void update(io.freshline.v1.UpdateRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.UpdateResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getUpdateMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Remove deletes a key from the source, if there is one, and from the cache.
     * </pre>
     */
    public void remove(io.freshline.v1.RemoveRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.RemoveResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getRemoveMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * Invalidate drops keys, tagged entries or everything from every level and
     * near cache, and cancels their loads. It leaves the source alone.
     * </pre>
     */
    public void invalidate(io.freshline.v1.InvalidateRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.InvalidateResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getInvalidateMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * EstimateSize counts entries cheaply. The count may include entries that
     * have just expired or been invalidated by tag.
     * </pre>
     */
    public void estimateSize(io.freshline.v1.EstimateSizeRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.EstimateSizeResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getEstimateSizeMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * BeginWrite drops its targets from every level and near cache, and keeps them
     * out until EndWrite. Call it before the database commits, and roll back if it
     * fails.
     * </pre>
     */
    public void beginWrite(io.freshline.v1.BeginWriteRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.BeginWriteResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getBeginWriteMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * RenewWrite extends an open write's lease. It fails if the write has lapsed.
     * </pre>
     */
    public void renewWrite(io.freshline.v1.RenewWriteRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.RenewWriteResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getRenewWriteMethod(), getCallOptions()), request, responseObserver);
    }

    /**
     * <pre>
     * EndWrite ends a write after the database's commit or rollback.
     * </pre>
     */
    public void endWrite(io.freshline.v1.EndWriteRequest request,
        io.grpc.stub.StreamObserver<io.freshline.v1.EndWriteResponse> responseObserver) {
      io.grpc.stub.ClientCalls.asyncUnaryCall(
          getChannel().newCall(getEndWriteMethod(), getCallOptions()), request, responseObserver);
    }
  }

  /**
   * A stub to allow clients to do synchronous rpc calls to service CacheService.
   * <pre>
   * CacheService caches a source of truth, such as a database. Every call works
   * through any node, tokens included. A miss is never an error.
   * </pre>
   */
  public static final class CacheServiceBlockingV2Stub
      extends io.grpc.stub.AbstractBlockingStub<CacheServiceBlockingV2Stub> {
    private CacheServiceBlockingV2Stub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected CacheServiceBlockingV2Stub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new CacheServiceBlockingV2Stub(channel, callOptions);
    }

    /**
     * <pre>
     * Get reads a key.
     * </pre>
     */
    public io.freshline.v1.GetResponse get(io.freshline.v1.GetRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getGetMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Fetch reads a key. On a miss it loads from the cache's source if there is
     * one, and otherwise hands out a token with which the caller can fill the key.
     * </pre>
     */
    public io.freshline.v1.FetchResponse fetch(io.freshline.v1.FetchRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getFetchMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Fill stores what a caller loaded after a miss, unless the key has been
     * written or invalidated since. A refused fill is not an error.
     * </pre>
     */
    public io.freshline.v1.FillResponse fill(io.freshline.v1.FillRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getFillMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Abandon gives up a load, so that a waiting caller takes it over.
     * </pre>
     */
    public io.freshline.v1.AbandonResponse abandon(io.freshline.v1.AbandonRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getAbandonMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * FetchAll is Fetch for up to 10,000 keys.
     * </pre>
     */
    public io.freshline.v1.FetchAllResponse fetchAll(io.freshline.v1.FetchAllRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getFetchAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * FillAll is Fill for up to 10,000 keys.
     * </pre>
     */
    public io.freshline.v1.FillAllResponse fillAll(io.freshline.v1.FillAllRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getFillAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Update writes a value to the source, if there is one, and then to the cache.
     * </pre>
     */
    public io.freshline.v1.UpdateResponse update(io.freshline.v1.UpdateRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getUpdateMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Remove deletes a key from the source, if there is one, and from the cache.
     * </pre>
     */
    public io.freshline.v1.RemoveResponse remove(io.freshline.v1.RemoveRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getRemoveMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Invalidate drops keys, tagged entries or everything from every level and
     * near cache, and cancels their loads. It leaves the source alone.
     * </pre>
     */
    public io.freshline.v1.InvalidateResponse invalidate(io.freshline.v1.InvalidateRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getInvalidateMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * EstimateSize counts entries cheaply. The count may include entries that
     * have just expired or been invalidated by tag.
     * </pre>
     */
    public io.freshline.v1.EstimateSizeResponse estimateSize(io.freshline.v1.EstimateSizeRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getEstimateSizeMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * BeginWrite drops its targets from every level and near cache, and keeps them
     * out until EndWrite. Call it before the database commits, and roll back if it
     * fails.
     * </pre>
     */
    public io.freshline.v1.BeginWriteResponse beginWrite(io.freshline.v1.BeginWriteRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getBeginWriteMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * RenewWrite extends an open write's lease. It fails if the write has lapsed.
     * </pre>
     */
    public io.freshline.v1.RenewWriteResponse renewWrite(io.freshline.v1.RenewWriteRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getRenewWriteMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * EndWrite ends a write after the database's commit or rollback.
     * </pre>
     */
    public io.freshline.v1.EndWriteResponse endWrite(io.freshline.v1.EndWriteRequest request) throws io.grpc.StatusException {
      return io.grpc.stub.ClientCalls.blockingV2UnaryCall(
          getChannel(), getEndWriteMethod(), getCallOptions(), request);
    }
  }

  /**
   * A stub to allow clients to do limited synchronous rpc calls to service CacheService.
   * <pre>
   * CacheService caches a source of truth, such as a database. Every call works
   * through any node, tokens included. A miss is never an error.
   * </pre>
   */
  public static final class CacheServiceBlockingStub
      extends io.grpc.stub.AbstractBlockingStub<CacheServiceBlockingStub> {
    private CacheServiceBlockingStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected CacheServiceBlockingStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new CacheServiceBlockingStub(channel, callOptions);
    }

    /**
     * <pre>
     * Get reads a key.
     * </pre>
     */
    public io.freshline.v1.GetResponse get(io.freshline.v1.GetRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getGetMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Fetch reads a key. On a miss it loads from the cache's source if there is
     * one, and otherwise hands out a token with which the caller can fill the key.
     * </pre>
     */
    public io.freshline.v1.FetchResponse fetch(io.freshline.v1.FetchRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getFetchMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Fill stores what a caller loaded after a miss, unless the key has been
     * written or invalidated since. A refused fill is not an error.
     * </pre>
     */
    public io.freshline.v1.FillResponse fill(io.freshline.v1.FillRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getFillMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Abandon gives up a load, so that a waiting caller takes it over.
     * </pre>
     */
    public io.freshline.v1.AbandonResponse abandon(io.freshline.v1.AbandonRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getAbandonMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * FetchAll is Fetch for up to 10,000 keys.
     * </pre>
     */
    public io.freshline.v1.FetchAllResponse fetchAll(io.freshline.v1.FetchAllRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getFetchAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * FillAll is Fill for up to 10,000 keys.
     * </pre>
     */
    public io.freshline.v1.FillAllResponse fillAll(io.freshline.v1.FillAllRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getFillAllMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Update writes a value to the source, if there is one, and then to the cache.
     * </pre>
     */
    public io.freshline.v1.UpdateResponse update(io.freshline.v1.UpdateRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getUpdateMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Remove deletes a key from the source, if there is one, and from the cache.
     * </pre>
     */
    public io.freshline.v1.RemoveResponse remove(io.freshline.v1.RemoveRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getRemoveMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * Invalidate drops keys, tagged entries or everything from every level and
     * near cache, and cancels their loads. It leaves the source alone.
     * </pre>
     */
    public io.freshline.v1.InvalidateResponse invalidate(io.freshline.v1.InvalidateRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getInvalidateMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * EstimateSize counts entries cheaply. The count may include entries that
     * have just expired or been invalidated by tag.
     * </pre>
     */
    public io.freshline.v1.EstimateSizeResponse estimateSize(io.freshline.v1.EstimateSizeRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getEstimateSizeMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * BeginWrite drops its targets from every level and near cache, and keeps them
     * out until EndWrite. Call it before the database commits, and roll back if it
     * fails.
     * </pre>
     */
    public io.freshline.v1.BeginWriteResponse beginWrite(io.freshline.v1.BeginWriteRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getBeginWriteMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * RenewWrite extends an open write's lease. It fails if the write has lapsed.
     * </pre>
     */
    public io.freshline.v1.RenewWriteResponse renewWrite(io.freshline.v1.RenewWriteRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getRenewWriteMethod(), getCallOptions(), request);
    }

    /**
     * <pre>
     * EndWrite ends a write after the database's commit or rollback.
     * </pre>
     */
    public io.freshline.v1.EndWriteResponse endWrite(io.freshline.v1.EndWriteRequest request) {
      return io.grpc.stub.ClientCalls.blockingUnaryCall(
          getChannel(), getEndWriteMethod(), getCallOptions(), request);
    }
  }

  /**
   * A stub to allow clients to do ListenableFuture-style rpc calls to service CacheService.
   * <pre>
   * CacheService caches a source of truth, such as a database. Every call works
   * through any node, tokens included. A miss is never an error.
   * </pre>
   */
  public static final class CacheServiceFutureStub
      extends io.grpc.stub.AbstractFutureStub<CacheServiceFutureStub> {
    private CacheServiceFutureStub(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      super(channel, callOptions);
    }

    @java.lang.Override
    protected CacheServiceFutureStub build(
        io.grpc.Channel channel, io.grpc.CallOptions callOptions) {
      return new CacheServiceFutureStub(channel, callOptions);
    }

    /**
     * <pre>
     * Get reads a key.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.GetResponse> get(
        io.freshline.v1.GetRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getGetMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Fetch reads a key. On a miss it loads from the cache's source if there is
     * one, and otherwise hands out a token with which the caller can fill the key.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.FetchResponse> fetch(
        io.freshline.v1.FetchRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getFetchMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Fill stores what a caller loaded after a miss, unless the key has been
     * written or invalidated since. A refused fill is not an error.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.FillResponse> fill(
        io.freshline.v1.FillRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getFillMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Abandon gives up a load, so that a waiting caller takes it over.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.AbandonResponse> abandon(
        io.freshline.v1.AbandonRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getAbandonMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * FetchAll is Fetch for up to 10,000 keys.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.FetchAllResponse> fetchAll(
        io.freshline.v1.FetchAllRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getFetchAllMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * FillAll is Fill for up to 10,000 keys.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.FillAllResponse> fillAll(
        io.freshline.v1.FillAllRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getFillAllMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Update writes a value to the source, if there is one, and then to the cache.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.UpdateResponse> update(
        io.freshline.v1.UpdateRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getUpdateMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Remove deletes a key from the source, if there is one, and from the cache.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.RemoveResponse> remove(
        io.freshline.v1.RemoveRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getRemoveMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * Invalidate drops keys, tagged entries or everything from every level and
     * near cache, and cancels their loads. It leaves the source alone.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.InvalidateResponse> invalidate(
        io.freshline.v1.InvalidateRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getInvalidateMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * EstimateSize counts entries cheaply. The count may include entries that
     * have just expired or been invalidated by tag.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.EstimateSizeResponse> estimateSize(
        io.freshline.v1.EstimateSizeRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getEstimateSizeMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * BeginWrite drops its targets from every level and near cache, and keeps them
     * out until EndWrite. Call it before the database commits, and roll back if it
     * fails.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.BeginWriteResponse> beginWrite(
        io.freshline.v1.BeginWriteRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getBeginWriteMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * RenewWrite extends an open write's lease. It fails if the write has lapsed.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.RenewWriteResponse> renewWrite(
        io.freshline.v1.RenewWriteRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getRenewWriteMethod(), getCallOptions()), request);
    }

    /**
     * <pre>
     * EndWrite ends a write after the database's commit or rollback.
     * </pre>
     */
    public com.google.common.util.concurrent.ListenableFuture<io.freshline.v1.EndWriteResponse> endWrite(
        io.freshline.v1.EndWriteRequest request) {
      return io.grpc.stub.ClientCalls.futureUnaryCall(
          getChannel().newCall(getEndWriteMethod(), getCallOptions()), request);
    }
  }

  private static final int METHODID_GET = 0;
  private static final int METHODID_FETCH = 1;
  private static final int METHODID_FILL = 2;
  private static final int METHODID_ABANDON = 3;
  private static final int METHODID_FETCH_ALL = 4;
  private static final int METHODID_FILL_ALL = 5;
  private static final int METHODID_UPDATE = 6;
  private static final int METHODID_REMOVE = 7;
  private static final int METHODID_INVALIDATE = 8;
  private static final int METHODID_ESTIMATE_SIZE = 9;
  private static final int METHODID_BEGIN_WRITE = 10;
  private static final int METHODID_RENEW_WRITE = 11;
  private static final int METHODID_END_WRITE = 12;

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
        case METHODID_GET:
          serviceImpl.get((io.freshline.v1.GetRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.GetResponse>) responseObserver);
          break;
        case METHODID_FETCH:
          serviceImpl.fetch((io.freshline.v1.FetchRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.FetchResponse>) responseObserver);
          break;
        case METHODID_FILL:
          serviceImpl.fill((io.freshline.v1.FillRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.FillResponse>) responseObserver);
          break;
        case METHODID_ABANDON:
          serviceImpl.abandon((io.freshline.v1.AbandonRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.AbandonResponse>) responseObserver);
          break;
        case METHODID_FETCH_ALL:
          serviceImpl.fetchAll((io.freshline.v1.FetchAllRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.FetchAllResponse>) responseObserver);
          break;
        case METHODID_FILL_ALL:
          serviceImpl.fillAll((io.freshline.v1.FillAllRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.FillAllResponse>) responseObserver);
          break;
        case METHODID_UPDATE:
          serviceImpl.update((io.freshline.v1.UpdateRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.UpdateResponse>) responseObserver);
          break;
        case METHODID_REMOVE:
          serviceImpl.remove((io.freshline.v1.RemoveRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.RemoveResponse>) responseObserver);
          break;
        case METHODID_INVALIDATE:
          serviceImpl.invalidate((io.freshline.v1.InvalidateRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.InvalidateResponse>) responseObserver);
          break;
        case METHODID_ESTIMATE_SIZE:
          serviceImpl.estimateSize((io.freshline.v1.EstimateSizeRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.EstimateSizeResponse>) responseObserver);
          break;
        case METHODID_BEGIN_WRITE:
          serviceImpl.beginWrite((io.freshline.v1.BeginWriteRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.BeginWriteResponse>) responseObserver);
          break;
        case METHODID_RENEW_WRITE:
          serviceImpl.renewWrite((io.freshline.v1.RenewWriteRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.RenewWriteResponse>) responseObserver);
          break;
        case METHODID_END_WRITE:
          serviceImpl.endWrite((io.freshline.v1.EndWriteRequest) request,
              (io.grpc.stub.StreamObserver<io.freshline.v1.EndWriteResponse>) responseObserver);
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
          getGetMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.GetRequest,
              io.freshline.v1.GetResponse>(
                service, METHODID_GET)))
        .addMethod(
          getFetchMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.FetchRequest,
              io.freshline.v1.FetchResponse>(
                service, METHODID_FETCH)))
        .addMethod(
          getFillMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.FillRequest,
              io.freshline.v1.FillResponse>(
                service, METHODID_FILL)))
        .addMethod(
          getAbandonMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.AbandonRequest,
              io.freshline.v1.AbandonResponse>(
                service, METHODID_ABANDON)))
        .addMethod(
          getFetchAllMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.FetchAllRequest,
              io.freshline.v1.FetchAllResponse>(
                service, METHODID_FETCH_ALL)))
        .addMethod(
          getFillAllMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.FillAllRequest,
              io.freshline.v1.FillAllResponse>(
                service, METHODID_FILL_ALL)))
        .addMethod(
          getUpdateMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.UpdateRequest,
              io.freshline.v1.UpdateResponse>(
                service, METHODID_UPDATE)))
        .addMethod(
          getRemoveMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.RemoveRequest,
              io.freshline.v1.RemoveResponse>(
                service, METHODID_REMOVE)))
        .addMethod(
          getInvalidateMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.InvalidateRequest,
              io.freshline.v1.InvalidateResponse>(
                service, METHODID_INVALIDATE)))
        .addMethod(
          getEstimateSizeMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.EstimateSizeRequest,
              io.freshline.v1.EstimateSizeResponse>(
                service, METHODID_ESTIMATE_SIZE)))
        .addMethod(
          getBeginWriteMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.BeginWriteRequest,
              io.freshline.v1.BeginWriteResponse>(
                service, METHODID_BEGIN_WRITE)))
        .addMethod(
          getRenewWriteMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.RenewWriteRequest,
              io.freshline.v1.RenewWriteResponse>(
                service, METHODID_RENEW_WRITE)))
        .addMethod(
          getEndWriteMethod(),
          io.grpc.stub.ServerCalls.asyncUnaryCall(
            new MethodHandlers<
              io.freshline.v1.EndWriteRequest,
              io.freshline.v1.EndWriteResponse>(
                service, METHODID_END_WRITE)))
        .build();
  }

  private static abstract class CacheServiceBaseDescriptorSupplier
      implements io.grpc.protobuf.ProtoFileDescriptorSupplier, io.grpc.protobuf.ProtoServiceDescriptorSupplier {
    CacheServiceBaseDescriptorSupplier() {}

    @java.lang.Override
    public com.google.protobuf.Descriptors.FileDescriptor getFileDescriptor() {
      return io.freshline.v1.Cache.getDescriptor();
    }

    @java.lang.Override
    public com.google.protobuf.Descriptors.ServiceDescriptor getServiceDescriptor() {
      return getFileDescriptor().findServiceByName("CacheService");
    }
  }

  private static final class CacheServiceFileDescriptorSupplier
      extends CacheServiceBaseDescriptorSupplier {
    CacheServiceFileDescriptorSupplier() {}
  }

  private static final class CacheServiceMethodDescriptorSupplier
      extends CacheServiceBaseDescriptorSupplier
      implements io.grpc.protobuf.ProtoMethodDescriptorSupplier {
    private final java.lang.String methodName;

    CacheServiceMethodDescriptorSupplier(java.lang.String methodName) {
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
      synchronized (CacheServiceGrpc.class) {
        result = serviceDescriptor;
        if (result == null) {
          serviceDescriptor = result = io.grpc.ServiceDescriptor.newBuilder(SERVICE_NAME)
              .setSchemaDescriptor(new CacheServiceFileDescriptorSupplier())
              .addMethod(getGetMethod())
              .addMethod(getFetchMethod())
              .addMethod(getFillMethod())
              .addMethod(getAbandonMethod())
              .addMethod(getFetchAllMethod())
              .addMethod(getFillAllMethod())
              .addMethod(getUpdateMethod())
              .addMethod(getRemoveMethod())
              .addMethod(getInvalidateMethod())
              .addMethod(getEstimateSizeMethod())
              .addMethod(getBeginWriteMethod())
              .addMethod(getRenewWriteMethod())
              .addMethod(getEndWriteMethod())
              .build();
        }
      }
    }
    return result;
  }
}
