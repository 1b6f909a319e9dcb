# shellcheck shell=bash
# Sourced by every script: moves to the project's root and puts the tools on PATH.

case $(uname) in
  MINGW* | MSYS* | CYGWIN*)
    echo "On Windows these scripts need WSL. Run 'wsl --install', and then run this again inside it." >&2
    exit 1
    ;;
esac

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit 1

# Outside the checkout, so that a fresh clone does not rebuild its dependencies.
export ATTUNE_CACHE="${ATTUNE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/attune}"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$ATTUNE_CACHE/target}"
export ATTUNE_DATA="${ATTUNE_DATA:-$PWD/../shared}"
export PATH="$ATTUNE_CACHE/conda-rust/bin:$ATTUNE_CACHE/debian-rust:$ATTUNE_CACHE/tools/bin:$PATH"

is_root_on_debian_12() {
  [ "$(id -u)" = 0 ] && grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release
}

apt_install() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# Cargo for this machine's own target. Rustup's compiler, where there is one, is a third faster than Debian's.
native_cargo() {
  local rustc
  if rustc=$(rustup which rustc 2>/dev/null) && "$rustc" --version | awk -F'[ .]' '{ exit $3 < 95 }'; then
    PATH="$(dirname "$rustc"):$PATH" cargo "$@"
  else
    cargo "$@"
  fi
}
