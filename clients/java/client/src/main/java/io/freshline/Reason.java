package io.freshline;

/** Why a call failed. The names are the {@code ErrorInfo} reasons of docs/api.md. */
public enum Reason {
  BAD_INPUT,
  LIMIT_EXCEEDED,
  MALFORMED_TOKEN,
  NOT_AN_INTEGER,
  OVERFLOW,
  UNKNOWN_CACHE,
  UNKNOWN_NODE,
  FORBIDDEN_BY_DEFINITION,
  WRITE_LAPSED,
  LOCK_LOST,
  LAST_NODE,
  WRITER_OPEN,
  KEY_RESERVED,
  LOCK_NOT_WON,
  OVERLOADED,
  CACHE_FULL,
  NOT_OWNER,
  OWNER_UNREACHABLE,
  OUTCOME_UNKNOWN,
  LEVEL_UNAVAILABLE,
  ETCD_UNAVAILABLE,
  SOURCE_UNREACHABLE,
  SOURCE_FAILED,
  UNAUTHENTICATED,
  PERMISSION_DENIED,
  DEADLINE_EXCEEDED,
  CANCELED,
  INTERNAL,
  /** A reason newer than this SDK, or a failure of something between the client and the node. */
  OTHER
}
