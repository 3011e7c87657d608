package io.freshline;

import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.rpc.ErrorInfo;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.Arrays;

/** A failure of the cache. What loaders and other callbacks throw is passed on as it is. */
public final class FreshlineException extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final String DOMAIN = "freshline.io";

  private final Status.Code code;
  private final Reason reason;

  FreshlineException(Status.Code code, Reason reason, String message, Throwable cause) {
    super(message, cause);
    this.code = code;
    this.reason = reason;
  }

  /** For an updater or remover to throw when its database may or may not have committed. */
  public static FreshlineException outcomeUnknown(String message, Throwable cause) {
    return new FreshlineException(Status.Code.UNAVAILABLE, Reason.OUTCOME_UNKNOWN, message, cause);
  }

  static FreshlineException badInput(String message) {
    return new FreshlineException(Status.Code.INVALID_ARGUMENT, Reason.BAD_INPUT, message, null);
  }

  static FreshlineException precondition(Reason reason, String message) {
    return new FreshlineException(Status.Code.FAILED_PRECONDITION, reason, message, null);
  }

  static FreshlineException canceled(String message) {
    return new FreshlineException(Status.Code.CANCELLED, Reason.CANCELED, message, null);
  }

  static FreshlineException from(StatusRuntimeException e) {
    Status status = e.getStatus();
    String message = status.getDescription() == null ? status.getCode().name() : status.getDescription();
    return new FreshlineException(status.getCode(), reasonOf(e), message, e);
  }

  private static Reason reasonOf(StatusRuntimeException e) {
    for (Any detail : StatusProto.fromStatusAndTrailers(e.getStatus(), e.getTrailers()).getDetailsList()) {
      try {
        ErrorInfo info = detail.is(ErrorInfo.class) ? detail.unpack(ErrorInfo.class) : ErrorInfo.getDefaultInstance();
        if (info.getDomain().equals(DOMAIN)) {
          return Arrays.stream(Reason.values())
              .filter(known -> known.name().equals(info.getReason()))
              .findAny()
              .orElse(Reason.OTHER);
        }
      } catch (InvalidProtocolBufferException malformed) {
        e.addSuppressed(malformed);
      }
    }
    return Reason.OTHER;
  }

  /** The gRPC status code. */
  public Status.Code code() {
    return code;
  }

  /** The cause, for programs. The message has it for people. */
  public Reason reason() {
    return reason;
  }

  boolean outOfReach() {
    return code == Status.Code.UNAVAILABLE || code == Status.Code.DEADLINE_EXCEEDED;
  }
}
