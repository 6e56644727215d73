# Shared by the packaging scripts, which run from the checkout's root.

target=$(realpath -m "${CARGO_TARGET_DIR:-target}")

step() { printf '== %s\n' "$1" >&2; }

install_packages() {
  [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" = $# ] && return
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}

# lay_out FOLDER TRIPLE: what the archives of both systems hold beside the program.
lay_out() {
  mkdir -p "$1/completions"
  git ls-files -z LICENSE README.md docs examples calibrations firmware-protocol/README.md \
    firmware-protocol/golden.txt firmware-protocol/arduino/udm | xargs -0 cp --parents -t "$1"
  packaging/notices "$2" >"$1/THIRD-PARTY.txt"
}

release_name() { echo "udm-$(cargo pkgid -p udm-station | sed 's/.*[#@]//')-$1"; }
