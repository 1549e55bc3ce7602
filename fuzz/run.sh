#!/bin/sh
# Fuzzes the readers of airfoil files, Plot3D grids and checkpoints with libFuzzer, on stable Rust.
# A panic, a hang or a huge allocation ends the run, and its input is left in build/fuzz.
#
# Usage: run.sh SECONDS_EACH [TARGET...]
set -eu
cd "$(dirname "$0")/.."
seconds=$1
shift
[ $# -gt 0 ] || set -- airfoil plot3d checkpoint

RUSTFLAGS="-C passes=sancov-module"
for option in level=4 inline-8bit-counters pc-table trace-compares; do
    RUSTFLAGS="$RUSTFLAGS -C llvm-args=-sanitizer-coverage-$option"
done
# Naming the platform keeps these flags from the build scripts. The library's versions are locked.
platform=$(rustc --print host-tuple)
cp Cargo.lock fuzz/Cargo.lock
RUSTFLAGS=$RUSTFLAGS cargo build --manifest-path fuzz/Cargo.toml --target "$platform" --target-dir target/fuzz

for target; do
    mkdir -p "build/fuzz/$target"
    # The other readers' samples are merely bad input.
    "target/fuzz/$platform/debug/$target" -max_total_time="$seconds" -max_len=65536 -timeout=30 \
        -rss_limit_mb=1024 -artifact_prefix="build/fuzz/$target-" \
        "build/fuzz/$target" fuzz/seeds tests/data tests/hosts/data
done
