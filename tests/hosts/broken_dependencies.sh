#!/bin/sh
# With every optional dependency half installed, the project configures, and leaves out exactly the
# hosts that need one.
#
# Usage: broken_dependencies.sh CMAKE SOURCE_DIRECTORY
set -eu

rm -rf broken
mkdir -p broken/bin broken/include broken/lib
cd broken
program() {
    printf '#!/bin/sh\n%s\n' "$2" >"bin/$1"
    chmod +x "bin/$1"
}

# Open MPI's wrapper without its headers, a C++ compiler without its library's, a Fortran driver
# without its compiler, an empty NLopt, and a localedef that stops halfway.
program mpicc "case \$1 in -showme:compile) echo -I$PWD/absent;; -showme:link) echo -lm;;
    -showme:incdirs) echo $PWD/absent;; -showme:libdirs) ;; *) exit 1;; esac"
program c++ 'exec g++ -nostdinc++ "$@"'
program fortran 'exit 1'
program localedef 'for last; do :; done; mkdir -p "$last"; : >"$last/LC_NUMERIC"; exit 4'
: >include/nlopt.h
: >lib/libnlopt.so

PATH=$PWD/bin:$PATH "$1" -S "$2" -B build -G "Unix Makefiles" -DCHIMFLOW_EXAMPLES=ON \
    -DCMAKE_PREFIX_PATH="$PWD" -DMPI_C_COMPILER="$PWD/bin/mpicc" \
    -DCMAKE_CXX_COMPILER="$PWD/bin/c++" -DCMAKE_Fortran_COMPILER="$PWD/bin/fortran" >log
grep 'decimal comma is not tested' log
"$1" --build build --target help >targets
grep -w cylinder targets
! grep -w -e sweep -e optimise -e every_call_cpp -e chimflow_fortran targets
