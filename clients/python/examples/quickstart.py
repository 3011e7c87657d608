"""Caches the rows of a SQLite table. It needs a node at FRESHLINE_ADDR."""

import asyncio
import os
import sqlite3

import freshline

ADDRESS = os.environ.get("FRESHLINE_ADDR", "127.0.0.1:7420")

db = sqlite3.connect(":memory:")
db.executescript(
    "CREATE TABLE users (id TEXT PRIMARY KEY, name BLOB); INSERT INTO users VALUES ('42', x'416461')"
)


def load_user(key: str) -> bytes | None:
    print("loading", key)
    row = db.execute("SELECT name FROM users WHERE id = ?", (key,)).fetchone()
    return bytes(row[0]) if row else None


def rename(lease: freshline.Lease) -> None:
    with db:
        db.execute("UPDATE users SET name = ? WHERE id = '42'", (b"Grace",))
        lease.check()


with freshline.Client(ADDRESS) as client:
    client.apply_cache({"name": "python-example", "ttl": "600s", "levels": [{"kind": "partitioned"}]})
    users = client.cache("python-example")
    users.invalidate(all=True)

    print(users.fetch("42", load_user))  # loads
    print(users.fetch("42", load_user))  # hits
    users.update("42", b"Grace", rename)
    print(users.fetch("42", load_user))  # hits, with the new value

    with users.transaction(["visits"]) as tx:
        tx.put("visits", b"%d" % (int(tx.get("visits") or 0) + 1))


async def main() -> None:
    async with freshline.AsyncClient(ADDRESS) as client:

        @freshline.cached(client.cache("python-example"), name="square", ttl=60)
        async def square(n: int) -> int:
            print("computing", n)
            return n * n

        print(await square(12), await square(n=12))


asyncio.run(main())
