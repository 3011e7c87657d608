export type { Cache } from "./cache.js";
export { Client } from "./client.js";
export { codecs, type Codec } from "./codecs.js";
export type { CacheDefinition, LevelDefinition } from "./definition.js";
export {
  AuthError,
  ClosedError,
  ConflictError,
  DeadlineError,
  ExhaustedError,
  ForbiddenError,
  FreshlineError,
  InvalidArgumentError,
  LeaseLostError,
  NotFoundError,
  NotStoredError,
  OutcomeUnknownError,
  UnavailableError,
  type Code,
} from "./errors.js";
export type { Transaction } from "./transaction.js";
export type * from "./types.js";
export type { Target, Write, Written } from "./write.js";
