import { badInput } from "./errors.js";

/** Turns a cache's values into bytes and back. `undefined` is never a value: it means a miss. */
export interface Codec<T> {
  encode(value: T): Uint8Array;
  decode(bytes: Uint8Array): T;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

const bytes: Codec<Uint8Array> = {
  encode(value) {
    if (!(value instanceof Uint8Array))
      throw badInput("the value must be a Uint8Array; for other types, give the cache a codec");
    return value;
  },
  decode: (value) => value,
};

const text: Codec<string> = {
  encode(value) {
    if (typeof value !== "string") throw badInput("the value must be a string");
    return encoder.encode(value);
  },
  decode: (value) => decoder.decode(value),
};

/** JSON in UTF-8. What is read is trusted to be a T, unless `check` is given, such as a schema's parser. */
function json<T>(check = (parsed: unknown) => parsed as T): Codec<T> {
  return {
    encode(value) {
      const encoded = JSON.stringify(value) as string | undefined;
      if (encoded === undefined) throw badInput(`JSON cannot hold a value of type ${typeof value}`);
      return encoder.encode(encoded);
    },
    decode: (value) => check(JSON.parse(decoder.decode(value))),
  };
}

export const codecs = { bytes, text, json } as const;
