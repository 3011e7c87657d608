import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import type { DescMessage, DescMethod, MessageInitShape, MessageShape } from "@bufbuild/protobuf";
import { Client as Connection, connectivityState, type Metadata, type ServiceError } from "@grpc/grpc-js";

import { pause } from "./abort.js";
import { callMetadata, channelCredentials } from "./credentials.js";
import { badInput, ClosedError, FreshlineError, fromStatus, messageOf } from "./errors.js";
import { OutcomeUnknownError, outOfReach, UnavailableError } from "./errors.js";
import { AdminService } from "./gen/freshline/v1/admin_pb.js";
import { checkTimeout } from "./input.js";
import type { CallOptions, ClientOptions } from "./types.js";

const MAX_MESSAGE = 40 << 20;
const MIN_PAUSE = 5;
const MAX_PAUSE = 200;
const CONNECT_POLL = 10;

type Method<I extends DescMessage, O extends DescMessage> = DescMethod & { input: I; output: O };

interface SendOptions extends CallOptions {
  /** Give up as soon as every address has failed to connect, rather than at the deadline. */
  failFast?: boolean;
}

/**
 * Makes calls through whichever node is in reach. A request is only ever handed to
 * a connection that is ready, so a failure to connect proves that it was not sent.
 */
export class Transport {
  readonly timeoutMs: number;
  readonly #addresses: readonly string[];
  readonly #connections: Connection[];
  readonly #metadata: Metadata;
  /** Cancels each call under way: closing a channel alone leaves them running. */
  readonly #running = new Set<() => void>();
  #preferred = 0;
  #closed = false;

  constructor(addresses: readonly string[], options: ClientOptions) {
    if (addresses.length === 0) throw badInput("give at least one address");
    for (const address of addresses) {
      if (!/^[^\s/]+:\d{1,5}$/.test(address)) throw badInput(`the address ${JSON.stringify(address)} is not host:port`);
    }
    this.timeoutMs = checkTimeout("timeoutMs", options.timeoutMs ?? 5000);
    this.#addresses = addresses;
    this.#metadata = callMetadata(addresses, options);
    const credentials = channelCredentials(options);
    const serverName = typeof options.tls === "object" ? options.tls.serverName : undefined;
    const settings = {
      "grpc.max_receive_message_length": MAX_MESSAGE,
      "grpc.keepalive_time_ms": 10_000,
      "grpc.keepalive_timeout_ms": 3000,
      "grpc.initial_reconnect_backoff_ms": 100,
      "grpc.max_reconnect_backoff_ms": 1000,
      "grpc.use_local_subchannel_pool": 1,
      "grpc.service_config_disable_resolution": 1, // a retry policy from DNS could repeat a write
      "grpc-node.max_session_memory": Number.MAX_SAFE_INTEGER,
      ...(serverName && { "grpc.ssl_target_name_override": serverName, "grpc.default_authority": serverName }),
    };
    this.#connections = addresses.map((address) => new Connection(`dns:${address}`, credentials, settings));
  }

  close(): void {
    this.#closed = true;
    for (const cancel of this.#running) cancel();
    for (const connection of this.#connections) connection.close();
  }

  /** Makes a call that is harmless to repeat, and repeats it while nodes are lost and there is time. */
  async repeat<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
    options: SendOptions = {},
  ): Promise<MessageShape<O>> {
    const payload = encode(method.input, request);
    return this.retry(options, (timeoutMs) => this.#send(method, payload, { ...options, timeoutMs }));
  }

  /** Makes a call that must not be applied twice. It reaches at most one node. */
  async once<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
    options: SendOptions = {},
  ): Promise<MessageShape<O>> {
    try {
      return await this.#send(method, encode(method.input, request), options);
    } catch (error) {
      if (!connectionLost(error)) throw error;
      throw new OutcomeUnknownError(`the node did not answer, so the call may have been applied: ${error.message}`, {
        cause: error,
      });
    }
  }

  /** Runs an attempt, given the time that is left, until it fails in a way that no other node would mend. */
  async retry<T>(options: SendOptions, attempt: (timeoutMs: number) => Promise<T>): Promise<T> {
    const deadline = this.#deadline(options);
    for (let wait = MIN_PAUSE; ; wait = Math.min(2 * wait, MAX_PAUSE)) {
      try {
        return await attempt(Math.max(deadline - performance.now(), 0));
      } catch (error) {
        const again = connectionLost(error) || (!options.failFast && ownerLost(error));
        if (!again || performance.now() + 2 * wait >= deadline) throw error;
      }
      await pause(wait, options.signal);
    }
  }

  /** Yields a stream's messages, reading no faster than they are taken. It has a deadline only if given one. */
  async *stream<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
    options: CallOptions,
  ): AsyncGenerator<MessageShape<O>, undefined> {
    const payload = encode(method.input, request);
    const deadline = this.#deadline(options);
    const connection = await this.#connect(deadline, options);
    this.#checkWanted(options.signal);
    const limit = options.timeoutMs === undefined ? {} : wallDeadline(deadline);
    const call = connection.makeServerStreamRequest(pathOf(method), same, same, payload, this.#metadata.clone(), limit);
    call.on("error", () => undefined); // cancelling reports an error after the loop has gone
    const untrack = this.#track(() => call.cancel(), options.signal);
    try {
      for await (const message of call) {
        this.#checkWanted(options.signal);
        yield fromBinary(method.output, message as Buffer);
      }
    } catch (error) {
      throw this.#failure(connection, error, options.signal);
    } finally {
      untrack();
      call.cancel();
    }
  }

  /** Makes later calls start with the next address. */
  moveOn(): void {
    this.#preferred = (this.#preferred + 1) % this.#connections.length;
  }

  #deadline(options: CallOptions): number {
    return performance.now() + checkTimeout("timeoutMs", options.timeoutMs ?? this.timeoutMs);
  }

  async #send<O extends DescMessage>(method: Method<DescMessage, O>, payload: Buffer, options: SendOptions) {
    const deadline = this.#deadline(options);
    const connection = await this.#connect(deadline, options);
    return fromBinary(method.output, await this.#exchange(connection, method, payload, deadline, options.signal));
  }

  async #exchange(connection: Connection, method: DescMethod, payload: Buffer, deadline: number, signal?: AbortSignal) {
    this.#checkWanted(signal);
    try {
      return await new Promise<Buffer>((resolve, reject) => {
        const metadata = this.#metadata.clone();
        const call = connection.makeUnaryRequest(
          pathOf(method),
          same,
          same,
          payload,
          metadata,
          wallDeadline(deadline),
          (error, reply) => {
            untrack();
            if (error) reject(error);
            else resolve(reply ?? Buffer.alloc(0));
          },
        );
        const untrack = this.#track(() => call.cancel(), signal);
      });
    } catch (error) {
      throw this.#failure(connection, error, signal);
    }
  }

  #track(cancel: () => void, signal?: AbortSignal): () => void {
    this.#running.add(cancel);
    signal?.addEventListener("abort", cancel);
    return () => {
      this.#running.delete(cancel);
      signal?.removeEventListener("abort", cancel);
    };
  }

  #checkWanted(signal?: AbortSignal): void {
    signal?.throwIfAborted();
    if (this.#closed) throw new ClosedError();
  }

  #failure(connection: Connection, error: unknown, signal?: AbortSignal): unknown {
    this.#checkWanted(signal);
    if (!(error instanceof Error && "metadata" in error)) return error;
    const failure = fromStatus(error as ServiceError);
    const suspect = connectionLost(failure) || outOfReach(failure);
    if (suspect && connection === this.#connections[this.#preferred]) this.moveOn();
    return failure;
  }

  async #connect(deadline: number, { signal, failFast }: SendOptions): Promise<Connection> {
    for (;;) {
      this.#checkWanted(signal);
      const failed: Connection[] = [];
      for (let step = 0; step < this.#connections.length; step++) {
        const index = (this.#preferred + step) % this.#connections.length;
        const connection = this.#connections[index];
        const state = connection?.getChannel().getConnectivityState(true);
        if (connection && state === connectivityState.READY) {
          this.#preferred = index;
          return connection;
        }
        if (connection && state === connectivityState.TRANSIENT_FAILURE) failed.push(connection);
      }
      if (performance.now() >= deadline || (failFast && failed.length === this.#connections.length)) {
        throw await this.#unreachable(failed[0]);
      }
      await pause(CONNECT_POLL, signal);
    }
  }

  /** A channel tells why it cannot connect, such as a bad certificate, only by failing a call. */
  async #unreachable(failed: Connection | undefined): Promise<FreshlineError> {
    const message = `no node is in reach at ${this.#addresses.join(", ")}; check the address and that a node is running`;
    const cause = await (failed &&
      this.#exchange(failed, AdminService.method.listNodes, Buffer.alloc(0), performance.now() + 100).then(
        () => undefined,
        messageOf,
      ));
    return new UnavailableError("UNAVAILABLE", "OWNER_UNREACHABLE", cause ? `${message}: ${cause}` : message);
  }
}

/** The request left, and the connection broke before any node answered. */
function connectionLost(error: unknown): error is FreshlineError {
  return (
    error instanceof FreshlineError &&
    error.reason === "" &&
    ["UNAVAILABLE", "CANCELLED", "INTERNAL"].includes(error.code)
  );
}

function ownerLost(error: unknown): boolean {
  return (
    error instanceof FreshlineError && ["OWNER_UNREACHABLE", "NOT_OWNER", "OUTCOME_UNKNOWN"].includes(error.reason)
  );
}

function encode<I extends DescMessage>(schema: I, request: MessageInitShape<I>): Buffer {
  let bytes: Uint8Array;
  try {
    bytes = toBinary(schema, create(schema, request));
  } catch (error) {
    throw badInput(messageOf(error));
  }
  if (bytes.length > MAX_MESSAGE) throw badInput("the request is larger than 40 MiB; split it", "LIMIT_EXCEEDED");
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

const same = (bytes: Buffer) => bytes;
const pathOf = (method: DescMethod) => `/${method.parent.typeName}/${method.name}`;
const wallDeadline = (deadline: number) => ({ deadline: Date.now() + Math.ceil(deadline - performance.now()) });
