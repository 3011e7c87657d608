# Three nodes and an etcd, to try Freshline on one machine. Nothing here
# authenticates, so the ports are published on loopback only.
name: freshline

x-node: &node
  build: {context: .., dockerfile: deploy/Dockerfile}
  depends_on: [etcd]
  # A node exits if etcd has not answered within five seconds of its start.
  restart: unless-stopped
  stop_grace_period: 40s
  read_only: true
  cap_drop: [ALL]
  mem_limit: 640m
  healthcheck:
    test: [CMD, /freshline, status]
    interval: 10s

services:
  etcd:
    build: {context: .., dockerfile: deploy/Dockerfile, target: etcd}
    command:
      - --data-dir=/data/etcd
      - --listen-client-urls=http://0.0.0.0:2379
      - --advertise-client-urls=http://etcd:2379
      - --auto-compaction-retention=5m
    restart: unless-stopped
    volumes: ["etcd:/data"]
  node1:
    <<: *node
    command: [serve, --name=node1, "--advertise=node1:7420", "--etcd=etcd:2379", --max-memory=512MiB, --insecure]
    ports: ["127.0.0.1:7420:7420", "127.0.0.1:7421:7421"]
  node2:
    <<: *node
    command: [serve, --name=node2, "--advertise=node2:7420", "--etcd=etcd:2379", --max-memory=512MiB, --insecure]
    ports: ["127.0.0.1:7430:7420", "127.0.0.1:7431:7421"]
  node3:
    <<: *node
    command: [serve, --name=node3, "--advertise=node3:7420", "--etcd=etcd:2379", --max-memory=512MiB, --insecure]
    ports: ["127.0.0.1:7440:7420", "127.0.0.1:7441:7421"]

volumes:
  etcd:
