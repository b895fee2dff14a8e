#!/usr/bin/env bash
set -euo pipefail
python -m pip install --requirement "$NETDESIGN_ROOT/envs/requirements.txt"
python -m pip install --no-deps --no-build-isolation --editable "$NETDESIGN_ROOT"
