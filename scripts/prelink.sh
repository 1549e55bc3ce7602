#!/bin/sh
# Links cargo's static library into one object whose only global symbols are the C API.
# As cargo leaves it, it also exports Rust's runtime and its own sqrt, rint and so on, which would
# clash with another Rust library and take the place of the host's maths library.
#
# Usage: prelink.sh ARCHIVE OBJECT
set -eu

header=$(dirname "$0")/../include/chimflow.h
roots=$(sed -n 's/^[a-z].*[ *]\(chimflow_[a-z0-9_]*\)(.*/--require-defined=\1/p' "$header")
# In a fully static program, our use of threads makes gfortran's runtime call these, which it refers
# to only weakly. Unless something else asks for them, the host crashes at its first PRINT or STOP.
for name in mutex_init mutex_destroy mutex_lock mutex_trylock mutex_unlock cond_init cond_destroy \
    cond_wait cond_broadcast rwlock_rdlock rwlock_wrlock rwlock_trywrlock rwlock_unlock create join \
    self key_create key_delete getspecific setspecific; do
    roots="$roots --undefined=pthread_$name"
done
# shellcheck disable=SC2086 # one option per function
"${LD:-ld}" -r --gc-sections --force-group-allocation $roots "$1" -o "$2.whole"
"${OBJCOPY:-objcopy}" --wildcard --keep-global-symbol='chimflow_*' \
    --remove-section=.llvmbc --remove-section=.llvmcmd "$2.whole" "$2"
rm "$2.whole"
