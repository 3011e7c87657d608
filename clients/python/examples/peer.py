"""Puts or gets one value: peer.py put CACHE KEY VALUE, or peer.py get CACHE KEY."""

import os
import sys

import freshline

with freshline.Client(os.environ.get("FRESHLINE_ADDR", "127.0.0.1:7420")) as client:
    match sys.argv[1:]:
        case ["put", cache, key, text]:
            client.cache(cache).put(key, os.fsencode(text))
        case ["get", cache, key]:
            value = client.cache(cache).get(key)
            if value is None:
                sys.exit(f"{key}: not found")
            sys.stdout.buffer.write(value + b"\n")
        case _:
            sys.exit(__doc__)
