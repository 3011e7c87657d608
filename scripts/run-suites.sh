#!/usr/bin/env bash
# Makes each target given, whether or not the earlier ones passed, and ends with what
# passed, failed and was skipped: go test shows a skip only with -v. With CI=true a
# skip is a failure.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

missing=$(scripts/missing-tools.sh)
status=0
summary=()

for target in "$@"; do
  began=$SECONDS
  if grep -q "^${target#test-}:" <<<"$missing"; then
    continue
  elif "${MAKE:-make}" --no-print-directory "$target"; then
    summary+=("ok      $target ($((SECONDS - began)) s)")
  else
    summary+=("FAILED  $target")
    status=1
  fi
done

while IFS=: read -r suite tool packages; do
  [[ -n $suite ]] || continue
  summary+=("SKIPPED the $suite tests: they need $tool (Debian: $packages)")
  if [[ ${CI:-} == true ]]; then status=1; fi
done <<<"$missing"

printf '%s\n' '' "${summary[@]}"
exit "$status"
