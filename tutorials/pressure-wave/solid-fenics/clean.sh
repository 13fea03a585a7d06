#!/usr/bin/env sh
set -e -u
cd "$(dirname "$0")"

rm -rf midpoint.csv precice-profiling precice-*.log
