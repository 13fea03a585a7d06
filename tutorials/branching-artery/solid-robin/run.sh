#!/usr/bin/env sh
set -e -u
cd "$(dirname "$0")"

exec "${ROBIN_FSI:-robin-fsi}" solid solid.toml "$@"
