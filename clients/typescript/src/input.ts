import { badInput } from "./errors.js";

const MAX_KEY = 4 << 10;
const MAX_TAG = 256;
const MAX_VALUE = 32 << 20;
const MAX_TIMEOUT = 24 * 24 * 3600 * 1000; // a longer timer would overflow, and fire at once

/** Refuses what UTF-8 cannot hold: encoding would turn distinct lone surrogates into the same text. */
export function checkText(what: string, text: string, limit = MAX_KEY): string {
  if (typeof text !== "string" || text === "") throw badInput(`the ${what} must be a string that is not empty`);
  if (Buffer.byteLength(text) > limit) throw badInput(`the ${what} is longer than ${limit} bytes`, "LIMIT_EXCEEDED");
  if (/\p{Surrogate}/u.test(text)) throw badInput(`the ${what} has a lone surrogate, so it is not valid Unicode`);
  return text;
}

export const checkKey = (key: string): string => checkText("key", key);
export const checkTag = (tag: string): string => checkText("tag", tag, MAX_TAG);
export const checkTags = (tags: readonly string[] = []): string[] => tags.map(checkTag);

export function checkValue(value: Uint8Array): Uint8Array {
  if (value.length > MAX_VALUE)
    throw badInput("the value is larger than 32 MiB, which no cache takes", "LIMIT_EXCEEDED");
  return value;
}

export function checkVersion(version: bigint | undefined): bigint | undefined {
  if (version !== undefined && (typeof version !== "bigint" || BigInt.asIntN(64, version) !== version)) {
    throw badInput("the version must be a bigint that fits 64 signed bits");
  }
  return version;
}

export function checkTimeout(what: string, ms: number): number {
  if (!(ms >= 0 && ms <= MAX_TIMEOUT)) throw badInput(`${what} must be from 0 ms to 24 days, not ${ms}`);
  return ms;
}

interface Duration {
  seconds: bigint;
  nanos: number;
}

export function toDuration(ms: number): Duration {
  return { seconds: BigInt(Math.floor(ms / 1000)), nanos: Math.floor((ms % 1000) * 1e6) };
}

/** Converts an optional lifetime, which must be positive. */
export function lifetime(ms: number | undefined): Duration | undefined {
  if (ms === undefined) return undefined;
  if (!(Number.isFinite(ms) && ms > 0))
    throw badInput(`a lifetime must be a positive number of milliseconds, not ${ms}`);
  return toDuration(ms);
}

export function toMs(duration: Duration | undefined): number | undefined {
  return duration && Number(duration.seconds) * 1000 + duration.nanos / 1e6;
}
