#!/bin/sh
# Steers the beam, measures under it, and hands control back. Usage: client.sh [URL]
set -eu
api=${1:-http://127.0.0.1:7470}/api/v1
call() { curl --silent --show-error --fail-with-body -H "Authorization: Bearer ${IRS_Http__Token:-}" "$@"; echo; }

call "$api/steer" -d '{"to": {"azimuthDeg": 30}}'
call "$api/measure" -d '{}'
call "$api/resume" -d '{}' >/dev/null
