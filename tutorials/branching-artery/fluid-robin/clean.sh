#!/usr/bin/env sh
set -e -u
cd "$(dirname "$0")"

for marker in results*/.robin-fsi; do
  if [ -e "$marker" ]; then rm -rf "$(dirname "$marker")"; fi
done
rm -rf precice-profiling precice-*.log
