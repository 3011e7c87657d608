#!/usr/bin/env bash
# Prints a line for each tool that the tests need and this machine lacks: the tests
# that cannot run, a colon, what they need, a colon, and its Debian packages.
set -euo pipefail

has() { command -v "$1" >/dev/null; }

has redis-server || echo 'Redis levels:Redis:redis-server'
# Debian keeps PostgreSQL's server programs off the PATH.
has initdb || compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null ||
  echo 'database and Hibernate:PostgreSQL:postgresql'
has chromium || echo 'status page:Chromium:chromium'
for tool in curl jq openssl; do
  has "$tool" || echo "documentation:$tool:$tool"
done

python3 -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null ||
  echo 'python:Python 3.10 or later with venv:python3 python3-venv'
{ has npm && node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' 2>/dev/null; } ||
  echo 'typescript:Node 20 or later with npm:nodejs npm'
has javac || echo 'java:a JDK:default-jdk-headless'
has mvn || echo 'java:Maven:maven'
