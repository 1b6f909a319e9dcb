# shellcheck shell=bash
# Installs what tests, benchmarks and linters need. Source env.sh first.

# need COMMAND WHAT DEBIAN_PACKAGE...
need() {
  local command=$1 what=$2
  shift 2
  command -v "$command" >/dev/null && return
  if is_root_on_debian_12; then
    apt_install "$@"
  else
    echo "This needs $what, and there is no '$command' on PATH. Install it, then run this again." >&2
    return 1
  fi
}

need_python() {
  need python3 "Python 3.9 or later" python3
}

need_node_packages() {
  need npm "Node.js" nodejs npm
  # Playwright needs a later Node.js than Debian 12 has, and npm has one as a package.
  if [ "$(node --print 'parseInt(process.versions.node)')" -lt 20 ]; then
    [ -x "$ATTUNE_CACHE/node/node_modules/.bin/node" ] || npm install --no-audit --no-fund --prefix "$ATTUNE_CACHE/node" node@22
    export PATH=$ATTUNE_CACHE/node/node_modules/.bin:$PATH
  fi
  cmp -s package-lock.json node_modules/.installed && return
  npm ci --no-audit --no-fund --ignore-scripts
  cp package-lock.json node_modules/.installed
}

# Sets ATTUNE_CHROMIUM, unless it is set.
need_chromium() {
  local name
  for name in "${ATTUNE_CHROMIUM:-chromium}" chromium-browser google-chrome \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"; do
    if ATTUNE_CHROMIUM=$(command -v "$name"); then
      export ATTUNE_CHROMIUM
      return
    fi
  done
  need chromium "Chromium or Chrome (or its path in ATTUNE_CHROMIUM)" chromium fonts-liberation
  ATTUNE_CHROMIUM=$(command -v chromium)
  export ATTUNE_CHROMIUM
}

# For the bridge's tests, which run on Linux alone. Without these they are skipped, and in CI they fail.
want_desktop_in_a_box() {
  if is_root_on_debian_12; then apt_install xvfb x11-utils iproute2; fi
}

# need_venv FOLDER REQUIREMENTS
need_venv() {
  cmp -s "$2" "$1/.installed" && return
  need_python
  if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))'; then
    echo "This needs Python 3.10 or later as 'python3' on PATH, and that is $(python3 --version)." >&2
    return 1
  fi
  if ! python3 -c 'import ensurepip' 2>/dev/null && is_root_on_debian_12; then apt_install python3-venv; fi
  python3 -m venv --clear "$1"
  "$1/bin/python" -m pip install --quiet --disable-pip-version-check --requirement "$2"
  cp "$2" "$1/.installed"
}

# Sets ATTUNE_PYTHON to a Python with scripts/requirements.txt, unless it is set.
need_python_packages() {
  [ -n "${ATTUNE_PYTHON:-}" ] && return
  need_venv "$ATTUNE_CACHE/python" scripts/requirements.txt
  export ATTUNE_PYTHON=$ATTUNE_CACHE/python/bin/python
}

# Sets ATTUNE_CLI and ATTUNE_BRIDGE. With a test target, Cargo picks the features of `cargo test`, and so builds Burn only once.
need_command_line() {
  native_cargo build --release --workspace --bin attune --bin attune-bridge --test contract
  export ATTUNE_CLI=$CARGO_TARGET_DIR/release/attune ATTUNE_BRIDGE=$CARGO_TARGET_DIR/release/attune-bridge
}

# Sets ATTUNE_TORCH_PYTHON to a Python with PyTorch, unless it is set.
need_torch() {
  [ -n "${ATTUNE_TORCH_PYTHON:-}" ] && return
  if is_root_on_debian_12; then
    apt_install python3-torch
    export ATTUNE_TORCH_PYTHON=/usr/bin/python3
  elif ! python3 -c 'import torch'; then
    echo "This needs PyTorch. Install it, or name a Python that has it in ATTUNE_TORCH_PYTHON." >&2
    return 1
  fi
}

# Sets ATTUNE_JAX_PYTHON to a Python with JAX, unless it is set.
need_jax() {
  [ -n "${ATTUNE_JAX_PYTHON:-}" ] && return
  need_venv "$ATTUNE_CACHE/jax" benchmarks/jax-requirements.txt
  export ATTUNE_JAX_PYTHON=$ATTUNE_CACHE/jax/bin/python
}
