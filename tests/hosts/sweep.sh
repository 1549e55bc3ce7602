#!/bin/sh
# A sweep on two ranks, stopped and resumed, gives the bits of one serial run.
#
# Usage: sweep.sh SWEEP MPIRUN
set -eu

# Containers run as root and may have one core; the ranks need only shared memory and loopback.
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_plm=isolated
[ "$(id -u)" -ne 0 ] || export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

rm -rf sweep
mkdir -p sweep/serial sweep/spread
cd sweep
"$2" -n 1 "$1" --cases 3 --end 2 --directory serial >serial.txt
"$2" -n 2 "$1" --cases 3 --end 1 --directory spread
"$2" -n 2 "$1" --cases 3 --end 2 --directory spread >spread.txt

grep '^2 ranks ran 3 time units' spread.txt
[ "$(tail -n 1 serial.txt)" = "$(tail -n 1 spread.txt)" ]
diff -r serial spread
