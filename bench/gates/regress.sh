# shellcheck shell=bash
# What scripts/regress and scripts/regress-trial share.

# shellcheck source=scripts/lib/build.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../scripts/lib/build.sh"

WORKING=$ROOT/build/regress
filters=('/auto/ usual-rx' '/max-log/auto/qam(4|16)/ usual-rx clip=16' '^stage/')
seconds=7
threshold=10
format=text
accepted=()

# With CCACHE_BASEDIR, the second tree compiles only the files that differ from the first.
build_working_tree() {
    echo "Building the working tree" >&2
    CI=false configure regress -DSTCDET_BENCH=OFF &&
        quietly build regress stcdet_program stcdet-interleave
}

working_compiler() {
    sed -n 's/^CMAKE_C_COMPILER:[A-Z]*=//p' "$WORKING/CMakeCache.txt"
}

# build_library SOURCE: builds that tree's library alone, with the working tree's compiler.
build_library() {
    ROOT=$1 CI=false configure library -DSTCDET_PROGRAMS=OFF -DCMAKE_C_COMPILER="$(working_compiler)" &&
        ROOT=$1 CCACHE_BASEDIR=$1 quietly build library stcdet_core
}

# link_library BUILD_FOLDER COMMIT: links the objects of libstcdet with exports.c, and prints the
# path. Both sides are linked alike, so that equal code has equal alignment.
link_library() {
    "$(working_compiler)" -O2 -fPIC -shared -DCOMMIT="\"$2\"" -o "$1/timed.so" \
        -Wl,--whole-archive "$1/kernels/libstcdet_core.a" -Wl,--no-whole-archive \
        "$ROOT/bench/gates/exports.c" -lm && echo "$1/timed.so"
}

# accepted_since COMMIT: the rows that later commits name after "Accept-slowdown:", one a line.
accepted_since() {
    git -C "$ROOT" log --format=%B "$1..HEAD" | sed -n 's/^[[:space:]]*Accept-slowdown://Ip' |
        tr -s '[:space:]' '\n' | sed 's/,$//; /^$/d' | sort -u
}

# time_both BASE_LIBRARY NEW_LIBRARY OUTPUT_FOLDER FILTER...: prints the speed-ups.
time_both() {
    STCDET_PROFILE=/dev/null STCDET_BACKEND='' "$WORKING/bin/stcdet-interleave" "$1" "$2" \
        "$3/base.json" "$3/new.json" "$seconds" "$threshold" "${@:4}"
}

# run_gate BASE_LIBRARY NEW_LIBRARY OUTPUT_FOLDER. CPU time leaves out what other processes take.
run_gate() {
    time_both "$@" "${filters[@]}" >/dev/null || return 2
    "$WORKING/bin/stcdet" compare --time cpu --threshold "$threshold" --format "$format" \
        "${accepted[@]/#/--accept=}" "$3/base.json" "$3/new.json"
}
