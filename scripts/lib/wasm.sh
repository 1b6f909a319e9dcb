# shellcheck shell=bash
# Builds the page and the workers, doing nothing twice. Source env.sh first.

readonly WASM_FLAGS=(--target wasm32-unknown-unknown --profile web)
readonly WASM_DIR=$CARGO_TARGET_DIR/wasm32-unknown-unknown/web

# once_for FILE... -- OUT_DIR COMMAND...: runs COMMAND unless OUT_DIR was made from these very files.
once_for() {
  local inputs=() stamp
  while [ "$1" != -- ]; do
    inputs+=("$1")
    shift
  done
  local out=$2
  shift 2
  stamp=$(cksum "${inputs[@]}")
  [ "$(cat "$out/.made-from" 2>/dev/null)" = "$stamp" ] && return
  rm -rf "$out"
  "$@"
  echo "$stamp" >"$out/.made-from"
}

# build_page OUT_DIR
build_page() {
  cargo build "${WASM_FLAGS[@]}" -p attune-app
  once_for "$WASM_DIR/attune_app.wasm" index.html Trunk.toml -- "$1" trunk build --dist "$1"
}

# build_worker OUT_DIR [cargo flags]
build_worker() {
  local out=$1 wasm=$WASM_DIR/attune_worker.wasm
  shift
  cargo build "${WASM_FLAGS[@]}" -p attune-worker "$@"
  once_for "$wasm" -- "$out" wasm-bindgen --target web --no-typescript --out-dir "$out" "$wasm"
}
