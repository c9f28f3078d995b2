# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# Sourced by the other scripts: moves to the checkout's top, and installs packages.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

any_installed() {
    [[ $(dpkg-query -W -f '${Status}\n' "$@" 2>/dev/null) == *'ok installed'* ]]
}

# Prints the first of the names that apt can install, or else the last, for apt to refuse.
first_offered() {
    local name
    for name in "$@"; do
        if LC_ALL=C apt-cache policy "$name" | grep 'Candidate: [^(]' >/dev/null; then break; fi
    done
    echo "$name"
}

# Installs what is missing of the named groups in scripts/packages.txt.
install_packages() {
    local group entry names missing=() chosen=()
    for group in "$@"; do
        while read -r entry; do
            IFS='|' read -ra names <<<"$entry"
            any_installed "${names[@]}" || missing+=("$entry")
        done < <(sed -n "s/^$group: *//p" scripts/packages.txt | tr ' ' '\n')
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    as_root apt-get update
    for entry in "${missing[@]}"; do
        IFS='|' read -ra names <<<"$entry"
        chosen+=("$(first_offered "${names[@]}")")
    done
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y --no-install-recommends "${chosen[@]}"
}

# build FOLDER [CMAKE OPTION...]; $TARGETS limits what is built.
build() {
    local folder=$1
    shift
    cmake -S . -B "$folder" -G Ninja "$@"
    # shellcheck disable=SC2086
    cmake --build "$folder" --parallel "$(nproc)" --target ${TARGETS:-all}
}
