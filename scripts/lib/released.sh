# shellcheck shell=bash
# Takes tools from their makers' releases, which saves compiling them. Source env.sh first.

# fetch_released COMMAND VERSION ARCHIVE_URL CHECKSUM_URL: on any failure it says why, and installs nothing.
fetch_released() (
  command=$1 version=$2
  [ "$("$command" --version 2>/dev/null)" = "$command $version" ] && exit
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  give_up() {
    echo "The released $command $1, so it is compiled instead." >&2
    exit 0
  }
  curl --fail --silent --location --connect-timeout 20 --output "$scratch/archive" "$3" --output "$scratch/checksum" "$4" &&
    [ -s "$scratch/archive" ] || give_up "could not be downloaded"
  found=$(sha256sum "$scratch/archive" 2>/dev/null || shasum -a 256 "$scratch/archive")
  [ "${found:0:64}" = "$(head -c 64 "$scratch/checksum")" ] || give_up "does not match its checksum"
  tar -xzf "$scratch/archive" -C "$scratch" || give_up "could not be unpacked"
  program=$(find "$scratch" -type f -name "$command" | head -n 1)
  [ "$("$program" --version 2>/dev/null)" = "$command $version" ] || give_up "does not run here"
  mkdir -p "$ATTUNE_CACHE/tools/bin"
  mv "$program" "$ATTUNE_CACHE/tools/bin/"
)

# fetch_released_tools TRUNK_VERSION WASM_BINDGEN_VERSION
fetch_released_tools() {
  local host archive
  host=$(rustc -vV | sed -n 's/^host: //p')
  archive=https://github.com/trunk-rs/trunk/releases/download/v$1/trunk-$host.tar.gz
  fetch_released trunk "$1" "$archive" "$archive.sha256"
  host=${host/x86_64-unknown-linux-gnu/x86_64-unknown-linux-musl}
  archive=https://github.com/wasm-bindgen/wasm-bindgen/releases/download/$2/wasm-bindgen-$2-$host.tar.gz
  fetch_released wasm-bindgen "$2" "$archive" "$archive.sha256sum"
}
