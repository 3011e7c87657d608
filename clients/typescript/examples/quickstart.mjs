// Caches a slow table of users. It needs a running node.
import { setTimeout } from "node:timers/promises";

import { Client, codecs } from "freshline";

const table = new Map([["42", { name: "Ada" }]]);

async function loadUser(id) {
  console.log(`loading ${id} from the database`);
  await setTimeout(100);
  return table.get(id);
}

const client = new Client(process.env.FRESHLINE_ADDR ?? "127.0.0.1:7420");
try {
  await client.applyCache({ name: "example-typescript", ttlMs: 60_000, levels: [{ kind: "partitioned" }] });
  const users = client.cache("example-typescript", codecs.json());
  await users.invalidate({ all: true });

  console.log("first fetch:", await users.fetch("42", loadUser));
  console.log("second fetch:", await users.fetch("42", loadUser));

  await users.update("42", { name: "Ada Lovelace" }, (id, user) => table.set(id, user));
  console.log("after the update:", await users.fetch("42", loadUser));

  for await (const { key, value } of users.scan({ all: true })) console.log("cached:", key, value);
} finally {
  client.close();
}
