#!/usr/bin/env sh
set -e -u
cd "$(dirname "$0")"

exec "${FENICS_PYTHON:-python3}" solid.py
