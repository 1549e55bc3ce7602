#!/bin/sh
# Builds and runs the hosts in this folder outside the checkout, in every way that a user can get
# the library: the binary tarball with no Rust on PATH, the source tarball offline, and git.
#
# Usage: run.sh PACKAGE_DIRECTORY
set -eu

checkout=$(cd "$(dirname "$0")/../.." && pwd)
packages=$(cd "$1" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$checkout/tests/consumer" "$work/hosts"
cd "$work"

quietly() {
    "$@" >"$work/log" 2>&1 || { cat "$work/log"; echo "Failed: $*"; exit 1; }
}

# Runs the hosts in a folder. Each must print the same force, and be linked as its name says.
check() {
    count=0
    for host in "$1"/host_*; do
        force=$(LD_LIBRARY_PATH=${3:-} "$host")
        # In unbounded fluid, added mass (0.172), the history force (0.117) and 2 pi mu v (0.008)
        # give 0.297. The walls add a few per cent.
        awk -v f="$force" 'BEGIN { exit !(f < -0.297 && f > -0.32) }' || { echo "$host: $force"; exit 1; }
        [ -f "$work/force" ] || echo "$force" >"$work/force"
        echo "$force" | diff "$work/force" -
        linked=static
        if readelf --dynamic "$host" | grep -q 'libchimflow\.so\.0'; then linked=shared; fi
        [ "${host##*_}" = $linked ] || { echo "$host is linked $linked"; exit 1; }
        count=$((count + 1))
    done
    [ $count -eq "$2" ]
    echo "$1: $count hosts agree"
}

with_cmake() {
    folder=$1
    shift
    quietly cmake -S hosts -B "$folder" "$@"
    quietly cmake --build "$folder" --parallel 2
    check "$folder" 8
}

# shellcheck disable=SC2046,SC2086 # lists of options
with_pkg_config() {
    mkdir pkg-config
    for build in "c chimflow cc -std=c99" "cpp chimflow c++ -std=c++17" \
        "f90 chimflow-fortran gfortran -std=f2008" "f chimflow-fortran gfortran"; do
        set -- $build
        language=$1 package=$2
        shift 2
        quietly "$@" hosts/host.$language $(pkg-config --cflags --libs $package) -lm \
            -o pkg-config/host_${language}_shared
        quietly "$@" -static hosts/host.$language $(pkg-config --static --cflags --libs $package) \
            -o pkg-config/host_${language}_static
    done
    # As with a compiler that cannot read our compiled module.
    mkdir own-module
    (cd own-module && quietly gfortran "$prefix/include/chimflow.f90" ../hosts/host.f90 \
        $(pkg-config --libs chimflow) -o ../pkg-config/host_source_shared)
    check pkg-config 9 "$(pkg-config --variable=libdir chimflow)"
}

prefix=$work/moved
mkdir "$prefix"
tar -xzf "$packages"/chimflow-*-linux-*.tar.gz --strip-components=1 -C "$prefix"
(
    PATH=$(echo "$PATH" | tr : '\n' | while read -r folder; do
        [ -e "$folder/cargo" ] || printf '%s:' "$folder"
    done)/usr/bin
    export PKG_CONFIG_PATH="$prefix/lib/pkgconfig"
    with_cmake binary -DCMAKE_PREFIX_PATH="$prefix"
    with_pkg_config
)

# What follows tests packaging, and optimising the solver twice more would take minutes.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0

# An empty cargo home has nothing cached. Without compiled bindings, the package offers the source.
mkdir source
tar -xzf "$packages"/chimflow-*-source.tar.gz --strip-components=1 -C source
quietly cmake -S source -B source-build -DCHIMFLOW_FORTRAN=OFF
quietly env CARGO_HOME="$work/cargo-home" CARGO_NET_OFFLINE=true cmake --build source-build
quietly cmake --install source-build --prefix "$work/installed"
with_cmake from-source -DCMAKE_PREFIX_PATH="$work/installed"

with_cmake fetched -DCHIMFLOW_GIT="file://$checkout" -DCHIMFLOW_TAG="$(git -C "$checkout" rev-parse HEAD)"
