#!/usr/bin/env sh
set -e -u
cd "$(dirname "$0")"

rm -rf wall.12d wall.cvg wall.dat wall.frd wall.sta spooles.out precice-profiling precice-*.log
