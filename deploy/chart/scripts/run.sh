#!/bin/sh
# Runs `jssp` with these arguments, in the first run directory that accepts the settings.
#
# It tries the directory of --out, and then 2, 3 and so on beside it. `jssp learner --resume` exits
# with code 2, and changes nothing, where a run has other settings. So changed settings start a new
# run, and earlier settings find their own run again.
set -u
BAD_SETTINGS=2

# Moves --out from the arguments to a variable.
for argument; do
    shift
    case $argument in
    --out=*) out=${argument#--out=} ;;
    *) set -- "$@" "$argument" ;;
    esac
done

# Runs the learner, passes SIGTERM on to it, and sets `code` to its exit code.
learn() {
    jssp "$@" &
    learner=$!
    trap 'kill "$learner"; wait "$learner"; exit' TERM
    wait "$learner"
    code=$?
}

number=1
while [ -d "$out" ]; do
    learn "$@" --out="$out"
    [ $code -eq $BAD_SETTINGS ] || exit $code
    number=$((number + 1))
    echo "$out is left as it is; trying ${out%/*}/$number" >&2
    out=${out%/*}/$number
done
exec jssp "$@" --out="$out"
