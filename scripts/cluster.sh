#!/usr/bin/env bash
# Runs three nodes on loopback until it is interrupted or node1 exits. Arguments
# are passed to every node. Data is kept under .run/.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
freshline=$root/bin/freshline
etcd=127.0.0.1:7422
pids=()

if [[ ! -x $freshline ]]; then
  echo "bin/freshline is missing: run make build" >&2
  exit 1
fi

start() {
  local name=$1 port=$2
  shift 2
  # Job control gives the node a process group of its own. Otherwise Ctrl-C would
  # reach all three at once, and etcd would be gone before the others had left.
  set -m
  "$freshline" serve --name "$name" --listen "127.0.0.1:$port" --http "127.0.0.1:$((port + 1))" "$@" </dev/null &
  pids+=($!)
  set +m
  echo "$name: pid $!, gRPC 127.0.0.1:$port, HTTP 127.0.0.1:$((port + 1))"
}

running() { kill -0 "$1" 2>/dev/null; }

# Nodes stop in reverse order, so node1, which runs etcd, is the last.
stop() {
  set +e
  trap '' INT TERM HUP PIPE
  local i tenths
  for ((i = ${#pids[@]} - 1; i >= 0; i--)); do
    running "${pids[i]}" || continue
    echo "stopping node$((i + 1))"
    kill -TERM "${pids[i]}"
    for ((tenths = 0; tenths < 600; tenths++)); do
      running "${pids[i]}" || continue 2
      sleep 0.1
    done
    echo "node$((i + 1)) did not stop within a minute; killing it" >&2
    kill -KILL "${pids[i]}"
  done
}

await_etcd() {
  local tenths
  for ((tenths = 0; tenths < 300; tenths++)); do
    sleep 0.1
    running "${pids[0]}" || break
    if (: <>"/dev/tcp/${etcd/://}") 2>/dev/null; then return; fi
  done
  echo "node1 did not start etcd on $etcd" >&2
  exit 1
}

# Without this, node2 and node3 would join whatever cluster is already there.
if (: <>"/dev/tcp/${etcd/://}") 2>/dev/null; then
  echo "$etcd is in use: stop the node or cluster that is already running" >&2
  exit 1
fi

trap stop EXIT
trap 'exit 0' INT TERM HUP

mkdir -p "$root/.run"
start node1 7420 --etcd-listen "$etcd" --data-dir "$root/.run/node1" "$@"
await_etcd
start node2 7430 --etcd "$etcd" "$@"
start node3 7440 --etcd "$etcd" "$@"
echo "Press Ctrl-C to stop the cluster."

# Only node1 is waited for, so that node2 or node3 can be killed to try a failover.
wait "${pids[0]}"
