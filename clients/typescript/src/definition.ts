import type { MessageInitShape } from "@bufbuild/protobuf";

import type { CacheDefinitionSchema } from "./gen/freshline/v1/admin_pb.js";
import { lifetime } from "./input.js";

/** The fields of a cache file, with times in milliseconds and sizes in bytes. */
export interface CacheDefinition {
  name: string;
  /** Nearest first. */
  levels: readonly LevelDefinition[];
  access?: "read_only" | "read_write" | "transactional" | "nonstrict";
  inclusion?: "inclusive" | "exclusive";
  ttlMs?: number;
  maxIdleMs?: number;
  stats?: boolean;
  source?: string;
  maxValueBytes?: bigint;
  loadTimeoutMs?: number;
  absentTtlMs?: number;
}

export interface LevelDefinition {
  kind: "local" | "replicated" | "partitioned" | "redis";
  store?: "bigcache" | "otter";
  maxEntries?: bigint;
  maxBytes?: bigint;
  maxTtlMs?: number;
  eviction?: boolean;
  owners?: number;
  url?: string;
  timeoutMs?: number;
}

/** @internal */
export function encodeDefinition(definition: CacheDefinition): MessageInitShape<typeof CacheDefinitionSchema> {
  const { ttlMs, maxIdleMs, loadTimeoutMs, absentTtlMs, levels, ...rest } = definition;
  return {
    ...rest,
    ttl: lifetime(ttlMs),
    maxIdle: lifetime(maxIdleMs),
    loadTimeout: lifetime(loadTimeoutMs),
    absentTtl: lifetime(absentTtlMs),
    levels: levels.map(({ maxTtlMs, timeoutMs, ...level }) => ({
      ...level,
      maxTtl: lifetime(maxTtlMs),
      timeout: lifetime(timeoutMs),
    })),
  };
}
