#!/bin/sh
# need.sh PROGRAM PACKAGE: install the Debian package if the program is missing.
# It is for the few programs that the Python scripts need before they can start.
set -eu
command -v "$1" >/dev/null && exit 0
echo "[set-up] installing with apt: $2" >&2
as_root=$([ "$(id -u)" = 0 ] || echo sudo)
$as_root apt-get update -qq || true
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
    "$2" ca-certificates >/dev/null
