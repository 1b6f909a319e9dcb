# shellcheck shell=bash
# Builds the page and the workers, doing nothing twice. Source env.sh first.

readonly PAGE_FLAGS=(--target wasm32-unknown-unknown --profile page -p attune-app)
readonly WORKER_FLAGS=(--target wasm32-unknown-unknown --profile web -p attune-worker)
readonly PAGE_WASM=$CARGO_TARGET_DIR/wasm32-unknown-unknown/page/attune_app.wasm
readonly WORKER_WASM=$CARGO_TARGET_DIR/wasm32-unknown-unknown/web/attune_worker.wasm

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
  cargo build "${PAGE_FLAGS[@]}"
  once_for "$PAGE_WASM" index.html Trunk.toml scripts/lib/split-page -- "$1" trunk build --dist "$1"
}

# build_worker OUT_DIR [cargo flags]
# Cargo writes both workers to one file, and so would link each again on every run.
build_worker() {
  local sources=() path
  while IFS= read -r path; do sources+=("$path"); done < <(find crates -type f ! -path '*/tests/*' | sort)
  once_for "${sources[@]}" Cargo.toml Cargo.lock .cargo/config.toml scripts/build scripts/lib/wasm.sh -- "$1" compile_worker "$@"
}

compile_worker() {
  local out=$1
  shift
  cargo rustc "${WORKER_FLAGS[@]}" "$@"
  wasm-bindgen --target web --no-typescript --out-dir "$out" "$WORKER_WASM"
}
