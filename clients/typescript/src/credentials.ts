import { credentials, Metadata, type ChannelCredentials } from "@grpc/grpc-js";

import { badInput } from "./errors.js";
import type { ClientOptions } from "./types.js";

export function channelCredentials({ tls }: ClientOptions): ChannelCredentials {
  if (!tls) return credentials.createInsecure();
  const { ca, key, cert } = tls === true ? {} : tls;
  if ((key === undefined) !== (cert === undefined)) throw badInput("mutual TLS needs both tls.cert and tls.key");
  const pem = (text?: string | Uint8Array) => (text === undefined ? null : Buffer.from(text));
  return credentials.createSsl(pem(ca), pem(key), pem(cert));
}

export function callMetadata(addresses: readonly string[], { token, tls, insecure }: ClientOptions): Metadata {
  const metadata = new Metadata();
  if (!token) return metadata;
  // gRPC's own complaint would quote the token.
  if (!/^[!-~]+$/.test(token)) throw badInput("the token must be printable ASCII, without spaces or a newline");
  if (!tls && !insecure && !addresses.every((address) => /^(localhost|127(\.\d+){3}|\[::1\]):\d+$/.test(address))) {
    throw badInput("the token would cross the network in the clear; set tls, or insecure to allow that");
  }
  metadata.set("authorization", `Bearer ${token}`);
  return metadata;
}
