#!/usr/bin/env bash
# Says which suites cannot run on this machine, because go test shows a skip only
# with -v. Fails if there is one and CI=true.
set -euo pipefail

status=0

missing() {
  echo "*** SKIPPED: the tests that need $1, which is not installed (Debian package: $2) ***" >&2
  if [[ ${CI:-} == true ]]; then status=1; fi
}

command -v redis-server >/dev/null || missing Redis redis-server
# Debian keeps PostgreSQL's server programs off the PATH.
command -v initdb >/dev/null || compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null ||
  missing PostgreSQL postgresql
command -v chromium >/dev/null || missing Chromium chromium

exit "$status"
