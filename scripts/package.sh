#!/bin/sh
# Makes the binary tarball, and a source tarball that holds its dependencies and so builds offline.
#
# Usage: package.sh DIRECTORY
set -eu

mkdir -p "$1"
out=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
name=chimflow-$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml | head -n 1)
binary=$name-linux-$(uname -m)
stage=$out/stage
rm -rf "$stage" "$out"/chimflow-*.tar.gz
mkdir -p "$stage/$name/.cargo"

git ls-files -z | tar -c --null --files-from=- | tar -x -C "$stage/$name"
(cd "$stage/$name" && cargo vendor --locked --respect-source-config vendor 2>"$stage/log" >/dev/null) ||
    { cat "$stage/log" >&2; exit 1; }
cat >"$stage/$name/.cargo/config.toml" <<'END'
[source.crates-io]
replace-with = "vendored"

[source.vendored]
directory = "vendor"
END

cmake -S . -B "$stage/build" -DCMAKE_INSTALL_LIBDIR=lib -DCHIMFLOW_CARGO_TARGET_DIR="$PWD/target"
cmake --build "$stage/build"
cmake --install "$stage/build" --prefix "$stage/$binary" >/dev/null
strip --strip-debug "$stage/$binary"/lib/libchimflow.a "$stage/$binary"/lib/libchimflow.so.*.*
manual=$stage/$binary/share/doc/chimflow
cp -r README.md docs "$manual"
# The licences of the crates that are linked in ask to travel with them.
cargo tree --locked --edges normal,no-proc-macro --prefix none | cut -d ' ' -f 1 | sort -u | while read -r crate; do
    for licence in "$stage/$name/vendor/$crate"/LICEN[CS]E* "$stage/$name/vendor/$crate"/COPYING*; do
        [ ! -f "$licence" ] || install -D -m 644 "$licence" "$manual/licences/$crate/${licence##*/}"
    done
done

tar -czf "$out/$name-source.tar.gz" --owner=0 --group=0 -C "$stage" "$name"
tar -czf "$out/$binary.tar.gz" --owner=0 --group=0 -C "$stage" "$binary"
rm -rf "$stage"
ls "$out"/*.tar.gz
