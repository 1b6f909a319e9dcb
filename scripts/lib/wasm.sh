# shellcheck shell=bash
# Builds the page and the workers, doing nothing twice. Source env.sh first.

readonly PAGE_FLAGS=(--target wasm32-unknown-unknown --profile page -p attune-app)
readonly CPU_WORKER_FLAGS=(--target wasm32-unknown-unknown --profile web -p attune-worker)
readonly GPU_WORKER_FLAGS=(--target wasm32-unknown-unknown --profile webgpu -p attune-worker --features webgpu)
export SITE_PARTS=$CARGO_TARGET_DIR/site
export PAGE_WASM=$CARGO_TARGET_DIR/wasm32-unknown-unknown/page/attune_app.wasm
readonly CPU_WORKER_WASM=$CARGO_TARGET_DIR/wasm32-unknown-unknown/web/attune_worker.wasm
readonly GPU_WORKER_WASM=$CARGO_TARGET_DIR/wasm32-unknown-unknown/webgpu/attune_worker.wasm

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

# list_sources FOLDER...: all that a build of these folders reads, in the array `sources`.
list_sources() {
  local path
  sources=(Cargo.toml Cargo.lock .cargo/config.toml scripts/lib/wasm.sh)
  while IFS= read -r path; do sources+=("$path"); done < <(find "$@" -type f ! -path '*/tests/*' | sort)
}

# split_wasm WASM NAME OUT_DIR: cuts it at its `wasm_split` functions, and binds the first part to JavaScript.
split_wasm() (
  parts=$(mktemp -d)
  trap 'rm -rf "$parts"' EXIT
  wasm-split-cli --out-name "$2" "$1" "$parts"
  # The later parts reach the first through the exports that wasm-bindgen would drop or rename.
  wasm-bindgen --target web --no-typescript --keep-lld-exports --no-demangle --out-dir "$3" "$parts/$2.wasm"
  find "$parts" \( -name 'split_*.wasm' -o -name 'chunk_*.wasm' \) -exec cp {} "$3" \;
  # Streaming fails on a host that does not know the media type of WebAssembly.
  sed 's/instantiateStreaming(src,/instantiate(await (await src).arrayBuffer(),/' "$parts/__wasm_split.js" >"$3/__wasm_split.js"
)

# build_page OUT_DIR
build_page() {
  local sources
  list_sources src crates/{formats,headsets,language,messages,signal,store,talk,tasks}
  once_for "${sources[@]}" index.html Trunk.toml scripts/lib/split-page -- "$1" compile_page "$1"
}

compile_page() {
  cargo build "${PAGE_FLAGS[@]}"
  trunk build --dist "$1"
}

list_worker_sources() {
  list_sources crates/{calibrate,engine,formats,headsets,lab,language,messages,nets,signal,store,talk,tasks,worker}
}

# worker_is_built OUT_DIR
worker_is_built() {
  local sources
  list_worker_sources
  [ "$(cat "$1/.made-from" 2>/dev/null)" = "$(cksum "${sources[@]}")" ]
}

# build_worker OUT_DIR cpu|gpu
build_worker() {
  local sources
  list_worker_sources
  once_for "${sources[@]}" -- "$1" "compile_$2_worker" "$1"
}

# With `lto` in the profile, loops would be left for the link to vectorise, which optimises for size.
compile_cpu_worker() {
  cargo rustc "${CPU_WORKER_FLAGS[@]}" -- -Clto=fat
  split_wasm "$CPU_WORKER_WASM" attune_worker "$1"
}

compile_gpu_worker() {
  cargo build "${GPU_WORKER_FLAGS[@]}"
  wasm-bindgen --target web --no-typescript --out-dir "$1" "$GPU_WORKER_WASM"
}
