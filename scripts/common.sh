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

# conda's base environment is often active unasked, so it counts only with GNU Radio in it.
in_conda() {
    [ -n "${CONDA_PREFIX:-}" ] &&
        { [ "${CONDA_DEFAULT_ENV:-}" != base ] || [ -x "$CONDA_PREFIX/bin/gnuradio-config-info" ]; }
}

has_program() { command -v "$1" >/dev/null; }

name_missing_conda_packages() {
    local name missing=()
    while read -r name; do
        compgen -G "$CONDA_PREFIX/conda-meta/$name-[0-9]*.json" >/dev/null || missing+=("$name")
    done < <(sed -n '/^dependencies:/,$s/^ *- \([^ ]*\).*/\1/p' environment.yml)
    [ ${#missing[@]} = 0 ] ||
        echo "This conda environment lacks ${missing[*]}. To add them:" \
            "conda env update -p $CONDA_PREFIX -f environment.yml" >&2
}

install_with_apt() {
    local group entry names missing=() chosen=()
    for group in "$@"; do
        while read -r entry; do
            IFS='|' read -ra names <<<"$entry"
            any_installed "${names[@]}" || missing+=("$entry")
        done < <(sed -n "s/^$group: *//p" scripts/packages.txt | tr ' ' '\n')
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! as_root true; then
        echo "Without root, these packages stay missing: ${missing[*]}." \
            "conda needs no root: see environment.yml." >&2
        return 0
    fi
    as_root apt-get update
    for entry in "${missing[@]}"; do
        IFS='|' read -ra names <<<"$entry"
        chosen+=("$(first_offered "${names[@]}")")
    done
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y --no-install-recommends "${chosen[@]}"
}

# Installs what is missing of the named groups in scripts/packages.txt, where it can.
install_packages() {
    if in_conda; then
        name_missing_conda_packages
    elif has_program apt-get; then
        install_with_apt "$@"
    else
        echo "There is neither apt nor a conda environment, so nothing is installed." >&2
    fi
}

# CMake names the libraries that are missing, but needs these to get that far.
require_build_programs() {
    local program missing=()
    for program in cmake ninja pkg-config; do
        has_program "$program" || missing+=("$program")
    done
    [ -n "${CXX:-}" ] || has_program c++ || has_program clang++ || missing+=("a C++ compiler")
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Missing: ${missing[*]}. scripts/packages.txt names Debian's packages, and" \
        "environment.yml conda's." >&2
    exit 1
}

processors() { nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }

# build FOLDER [CMAKE OPTION...]; $TARGETS limits what is built.
build() {
    local folder=$1 environment='' options=(-G Ninja)
    shift
    require_build_programs
    if in_conda; then
        environment=$CONDA_PREFIX
        options+=("-DCMAKE_PREFIX_PATH=$environment" "-DCMAKE_INSTALL_PREFIX=$environment"
            -DCMAKE_INSTALL_LIBDIR=lib "-DPython3_EXECUTABLE=$environment/bin/python3")
    fi
    # CMake would keep the compiler and the libraries of another environment.
    if [ "$(cat "$folder/conda-prefix" 2>/dev/null)" != "$environment" ]; then
        rm -rf "$folder/CMakeCache.txt" "$folder/CMakeFiles"
        mkdir -p "$folder"
        echo "$environment" >"$folder/conda-prefix"
    fi
    cmake -S . -B "$folder" "${options[@]}" "$@"
    # shellcheck disable=SC2086
    cmake --build "$folder" --parallel "$(processors)" --target ${TARGETS:-all}
}
