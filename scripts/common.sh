# shellcheck shell=bash
# Sourced by the other scripts: moves to the checkout's top, and installs packages.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs what is missing of the named groups in scripts/packages.txt.
install_packages() {
    local group package missing=()
    for group in "$@"; do
        while read -r package; do
            dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
                missing+=("$package")
        done < <(sed -n "s/^$group: *//p" scripts/packages.txt | tr ' ' '\n')
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    as_root apt-get update
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y --no-install-recommends "${missing[@]}"
}

# build FOLDER [CMAKE OPTION...]; $TARGETS limits what is built.
build() {
    local folder=$1
    shift
    cmake -S . -B "$folder" -G Ninja "$@"
    # shellcheck disable=SC2086
    cmake --build "$folder" --parallel "$(nproc)" --target ${TARGETS:-all}
}
