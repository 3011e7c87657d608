import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { status, type ServiceError } from "@grpc/grpc-js";

/** The name of a gRPC status code, such as "UNAVAILABLE". */
export type Code = keyof typeof status;

/** A failure of the cache. Errors of loaders and other callbacks are thrown as they are. */
export class FreshlineError extends Error {
  override readonly name: string = this.constructor.name;

  constructor(
    readonly code: Code,
    /** An ErrorInfo reason, such as "WRITER_OPEN". Empty if the transport or a proxy failed. */
    readonly reason: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Bad input, or a limit passed. */
export class InvalidArgumentError extends FreshlineError {}
/** No such cache or node. A missing key is never an error. */
export class NotFoundError extends FreshlineError {}
/** The cache's definition rules the call out. */
export class ForbiddenError extends FreshlineError {}
/** A write has lapsed or a lock is lost, or is about to be. */
export class LeaseLostError extends FreshlineError {}
/** A lock was not won, or the key has an open writer. Nothing was done. */
export class ConflictError extends FreshlineError {}
/** The node is overloaded, or the cache is full. */
export class ExhaustedError extends FreshlineError {}
/** A node, a level or a source is out of reach. */
export class UnavailableError extends FreshlineError {}
/** Time ran out. A write may have been made. */
export class DeadlineError extends FreshlineError {}
/** The credentials are wrong, or do not allow the call. */
export class AuthError extends FreshlineError {}

/** A write may or may not have been made. A callback throws it to say so of the database. */
export class OutcomeUnknownError extends FreshlineError {
  constructor(message: string, options?: ErrorOptions) {
    super("UNAVAILABLE", "OUTCOME_UNKNOWN", message, options);
  }
}

/** A transaction was committed and the old values are gone, but some new ones were not stored. Do not repeat it. */
export class NotStoredError extends Error {
  override readonly name = "NotStoredError";

  constructor(readonly keys: readonly string[]) {
    super(`the transaction was committed, but the values of ${keys.length} keys were not stored`);
  }
}

const classByCode: Partial<Record<Code, typeof FreshlineError>> = {
  INVALID_ARGUMENT: InvalidArgumentError,
  NOT_FOUND: NotFoundError,
  FAILED_PRECONDITION: ForbiddenError,
  ABORTED: ConflictError,
  RESOURCE_EXHAUSTED: ExhaustedError,
  UNAVAILABLE: UnavailableError,
  DEADLINE_EXCEEDED: DeadlineError,
  UNAUTHENTICATED: AuthError,
  PERMISSION_DENIED: AuthError,
};

/** @internal */
export function fromStatus(error: ServiceError): FreshlineError {
  const code = (status[error.code] as Code | undefined) ?? "UNKNOWN";
  const reason = reasonOf(error);
  switch (reason) {
    case "OUTCOME_UNKNOWN":
      return new OutcomeUnknownError(error.details);
    case "WRITE_LAPSED":
    case "LOCK_LOST":
      return new LeaseLostError(code, reason, error.details);
    case "SOURCE_FAILED": // the code is the source's own, and says nothing of the cache
      return new FreshlineError(code, reason, error.details);
    default:
      return new (classByCode[code] ?? FreshlineError)(code, reason, error.details);
  }
}

/** Reads the ErrorInfo out of a google.rpc.Status, which is too little to be worth generating code for. */
function reasonOf(error: ServiceError): string {
  const [encoded] = error.metadata.get("grpc-status-details-bin");
  if (!(encoded instanceof Uint8Array)) return "";
  const text = (message: Uint8Array, field: number) => new TextDecoder().decode(fields(message, field)[0]);
  try {
    for (const detail of fields(encoded, 3)) {
      const [info] = fields(detail, 2);
      if (info && text(detail, 1).endsWith("/google.rpc.ErrorInfo") && text(info, 2) === "freshline.io") {
        return text(info, 1);
      }
    }
  } catch {
    // Malformed details are not a node's. The code and message still stand.
  }
  return "";
}

function fields(message: Uint8Array, wanted: number): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (const reader = new BinaryReader(message); reader.pos < reader.len;) {
    const [field, type] = reader.tag();
    if (field === wanted && type === WireType.LengthDelimited) found.push(reader.bytes());
    else reader.skip(type, field);
  }
  return found;
}

/** @internal */
export function badInput(message: string, reason = "BAD_INPUT"): InvalidArgumentError {
  return new InvalidArgumentError("INVALID_ARGUMENT", reason, message);
}

/** @internal */
export function outOfReach(error: unknown): error is FreshlineError {
  return error instanceof FreshlineError && (error.code === "UNAVAILABLE" || error.code === "DEADLINE_EXCEEDED");
}

/** @internal */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The client is closed. */
export class ClosedError extends FreshlineError {
  constructor() {
    super("CANCELLED", "CANCELED", "the client is closed");
  }
}
