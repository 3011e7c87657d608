export interface ClientOptions {
  /** The deadline of a call that gives none. The default is 5,000. */
  timeoutMs?: number;
  /** How long `fetch` gives the cache before it goes to its loader. The default is 1,000. */
  fetchTimeoutMs?: number;
  /** `true` for TLS with the system's roots. */
  tls?: boolean | TlsOptions;
  /** A bearer token. */
  token?: string;
  /** Allows the token to be sent without TLS to another machine. */
  insecure?: boolean;
  /** Told of each failure of the cache that a caller was spared. */
  onFault?: (error: unknown) => void;
}

/** Certificates and keys are PEM. */
export interface TlsOptions {
  ca?: string | Uint8Array;
  /** With `key`, for mutual TLS. */
  cert?: string | Uint8Array;
  key?: string | Uint8Array;
  /** The name to expect in a node's certificate, if not the host of its address. */
  serverName?: string;
}

export interface CallOptions {
  /** Aborting it makes the call throw the signal's reason. A write may still have been made. */
  signal?: AbortSignal;
  /** The call's deadline, retries included. */
  timeoutMs?: number;
}

export interface LevelOptions extends CallOptions {
  /** The one level to use, counted from 1. */
  level?: number;
}

export interface StoreOptions {
  /** The entry's lifetime. The default is the cache's. */
  ttlMs?: number;
  tags?: readonly string[];
}

export interface VersionOptions {
  /** The row's version. A nonstrict cache requires it. */
  version?: bigint;
}

export interface PutOptions extends LevelOptions, StoreOptions {
  keepTtl?: boolean;
  ifAbsent?: boolean;
  ifPresent?: boolean;
  ifRevision?: bigint;
}

export interface FetchOptions extends StoreOptions {
  signal?: AbortSignal;
  /** How long to wait for another caller's load. The default is 5,000, the most 60,000. */
  waitMs?: number;
  /** Caches "no such row" for this long. */
  absentTtlMs?: number;
  /** If the loader reads from a snapshot: `performance.now()` from before the snapshot began. */
  snapshotAt?: number;
}

export interface QueryOptions extends LevelOptions {
  /** Makes the query go on without a node or level that fails, and is told of each. */
  onFailure?: (failure: { node: string; level: number; reason: string; message: string }) => void;
}

export interface ScanOptions extends QueryOptions {
  pageSize?: number;
}

export interface TransactionOptions {
  signal?: AbortSignal;
  /** How long to wait for the lock. The default is 30,000. */
  waitMs?: number;
  /** How long the lock outlives a client that has crashed. The default is 10,000. */
  ttlMs?: number;
}

export type Selector = { keys: readonly string[] } | { prefix: string } | { all: true };

/** What a loader read. */
export interface Loaded<T> {
  value: T;
  version?: bigint;
  ttlMs?: number;
}

export interface Entry<T> extends Loaded<T> {
  /** New at every change. 0 for a value that did not come from the cache. */
  revision: bigint;
  /** The level that answered, counted from 1. 0 if none did. */
  level: number;
}

/** Reads a key's committed row. It returns `undefined` if there is none. */
export type Loader<T> = (key: string, signal: AbortSignal) => T | undefined | PromiseLike<T | undefined>;

export type WatchEvent<T> =
  | { kind: "put"; key: string; revision: bigint; value?: T }
  | { kind: "delete" | "expire"; key: string }
  /** The entries with any of the tags were voided, or all entries if there are no tags. */
  | { kind: "clear"; tags: string[] }
  /** Events may have been dropped, so whatever was concluded from earlier ones is in doubt. */
  | { kind: "missed"; reason: string };

/** Events to be iterated once. Leaving the loop closes the watch. */
export interface Watch<T> extends AsyncIterable<WatchEvent<T>> {
  /** Ends the watch, and its loop without an error. */
  close(): void;
}

export interface Stats {
  /** Fetches that the cache answered. */
  hits: number;
  /** Calls of loaders. */
  loads: number;
  /** Failures of the cache that callers were spared. */
  faults: number;
}
