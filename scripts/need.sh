#!/bin/sh
# Makes sure that commands, files and headers are there. Installs the Debian packages of those that
# are missing when it can do so without asking, and otherwise names them.
#
# Usage: need.sh THING=PACKAGE..., where a thing is COMMAND, /PATH or COMPILER:HEADER
set -eu

missing=""
for need in "$@"; do
    thing=${need%%=*}
    case $thing in
    /*) [ -e "$thing" ] ;;
    *:*) echo "#include <${thing#*:}>" | "${thing%%:*}" -E -x c - >/dev/null 2>&1 ;;
    *) command -v "$thing" >/dev/null ;;
    esac || missing="$missing ${need#*=}"
done
[ -n "$missing" ] || exit 0

as_root="sudo -n"
[ "$(id -u)" -ne 0 ] || as_root=""
# shellcheck disable=SC2086 # lists of words
if command -v apt-get >/dev/null && $as_root true 2>/dev/null; then
    echo "Installing$missing"
    $as_root apt-get update -qq || true
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $missing && exit 0
fi
echo "Please install:$missing (on Debian: sudo apt-get install$missing)" >&2
exit 1
