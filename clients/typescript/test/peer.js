// Writes or reads one value, for the test that crosses languages.
import { Client, codecs } from "freshline";

const [verb, name, key, value] = process.argv.slice(2);
const client = new Client(process.env.FRESHLINE_ADDR ?? "127.0.0.1:7420");
try {
  const cache = client.cache(name, codecs.text);
  if (verb === "put" && value !== undefined) {
    await cache.put(key, value);
  } else if (verb === "get" && key !== undefined) {
    const found = await cache.get(key);
    if (found === undefined) throw new Error(`${key} has no value`);
    console.log(found);
  } else {
    throw new Error("usage: put CACHE KEY VALUE, or get CACHE KEY");
  }
} finally {
  client.close();
}
