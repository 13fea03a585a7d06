#!/usr/bin/env sh
set -e -u
cd "$(dirname "$0")"

exec "${CCX_PRECICE:-ccx_preCICE}" -i wall -precice-participant Solid
