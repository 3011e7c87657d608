import { follow, pause } from "./abort.js";
import type { Codec } from "./codecs.js";
import { DeadlineError, ExhaustedError, FreshlineError, messageOf, outOfReach } from "./errors.js";
import { KeyValueService } from "./gen/freshline/v1/key_value_pb.js";
import { EventKind, type Event, type WatchResponse } from "./gen/freshline/v1/watch_pb.js";
import type { Transport } from "./transport.js";
import type { Watch, WatchEvent } from "./types.js";

const REOPEN_PAUSE = 100;

interface Request {
  cache: string;
  prefix: string;
  withValues: boolean;
}

/** Returns once the watch is in place. */
export async function watch<T>(
  transport: Transport,
  codec: Codec<T>,
  request: Request,
  parent?: AbortSignal,
): Promise<Watch<T>> {
  const watching = new AbortController();
  const unfollow = follow(watching, parent);
  const close = () => {
    unfollow();
    watching.abort();
  };
  const open = () =>
    transport.retry({ signal: watching.signal }, (timeoutMs) =>
      establish(transport, request, watching.signal, timeoutMs),
    );

  async function* events(first: AsyncIterable<WatchResponse>): AsyncGenerator<WatchEvent<T>> {
    try {
      for (let stream: typeof first | undefined = first; ;) {
        try {
          if (!stream) {
            await pause(REOPEN_PAUSE, watching.signal);
            stream = await open();
            yield { kind: "missed", reason: "the watch is in place again" };
          }
          for await (const message of stream)
            yield* message.events.map((event) => eventOf(event, codec, request.withValues));
          yield { kind: "missed", reason: "the node ended the watch" };
        } catch (error) {
          parent?.throwIfAborted();
          if (watching.signal.aborted) return;
          if (!mayPass(error)) throw error;
          if (stream) yield { kind: "missed", reason: `the watch lost its node: ${messageOf(error)}` };
        }
        stream = undefined;
      }
    } finally {
      close();
    }
  }

  try {
    const iterator = events(await open());
    return { close, [Symbol.asyncIterator]: () => iterator };
  } catch (error) {
    close();
    throw error;
  }
}

/** Opens a stream that lasts as long as the signal, and waits for its first message. */
async function establish(transport: Transport, request: Request, signal: AbortSignal, timeoutMs: number) {
  const streaming = new AbortController();
  const unfollow = follow(streaming, signal);
  const timer = setTimeout(() => {
    transport.moveOn();
    streaming.abort(
      new DeadlineError("DEADLINE_EXCEEDED", "DEADLINE_EXCEEDED", "no node established the watch in time"),
    );
  }, timeoutMs);
  const stream = transport.stream(KeyValueService.method.watch, request, { signal: streaming.signal });
  try {
    await stream.next();
  } catch (error) {
    unfollow();
    throw error;
  } finally {
    clearTimeout(timer);
  }
  return (async function* () {
    try {
      yield* stream;
    } finally {
      unfollow();
    }
  })();
}

function mayPass(error: unknown): boolean {
  const broken =
    error instanceof FreshlineError && error.reason === "" && (error.code === "CANCELLED" || error.code === "INTERNAL");
  return broken || error instanceof ExhaustedError || outOfReach(error);
}

function eventOf<T>(
  { kind, key, revision, value, tags, reason }: Event,
  codec: Codec<T>,
  withValues: boolean,
): WatchEvent<T> {
  switch (kind) {
    case EventKind.PUT:
      // A value that was not sent looks like an empty one, which few codecs could decode.
      return { kind: "put", key, revision, ...(withValues && value.length > 0 && { value: codec.decode(value) }) };
    case EventKind.DELETE:
      return { kind: "delete", key };
    case EventKind.EXPIRE:
      return { kind: "expire", key };
    case EventKind.CLEAR:
      return { kind: "clear", tags };
    default:
      return { kind: "missed", reason: reason || "the node sent a kind of event that this client does not know" };
  }
}
