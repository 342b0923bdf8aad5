# shellcheck shell=bash
# Configuring and building under build/<name>, and the Python tools in build/venv.
# This file and packages.sh keep to bash 3.2 and POSIX tools, which is what macOS has.

# shellcheck source=scripts/lib/packages.sh
. "$(dirname "${BASH_SOURCE[0]}")/packages.sh"

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
VENV=${STCDET_VENV:-$ROOT/build/venv}
# Where it exists, nproc is the better count: it heeds the CPUs that this process may use.
JOBS=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}
# With paths relative to the build folder, builds and checkouts share their compiled objects.
# The system's headers must stay outside, or their paths would depend on a folder's depth.
export CCACHE_BASEDIR=${CCACHE_BASEDIR:-$ROOT}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    local output status=0
    output=$("$@" 2>&1) || status=$?
    ((status == 0)) || printf '%s\n' "$output" >&2
    return $status
}

# configure NAME [CMAKE OPTION...]. Warnings are errors only in CI, so that a newer compiler
# cannot stop a user's build.
configure() {
    local folder=$ROOT/build/$1 options=(-DSTCDET_WERROR=OFF)
    shift
    [[ ${CI:-} != true ]] || options=(-DSTCDET_WERROR=ON)
    if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then
        options+=(-G Ninja)
    fi
    if command -v ccache >/dev/null; then
        options+=(-DCMAKE_C_COMPILER_LAUNCHER=ccache -DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    fi
    quietly cmake -S "$ROOT" -B "$folder" "${options[@]}" "$@"
}

# build NAME [TARGET...]
build() {
    local folder=$ROOT/build/$1
    shift
    cmake --build "$folder" --parallel "$JOBS" ${1:+--target "$@"} >&2
}

# Makes $VENV hold the tools of scripts/lib/requirements.txt.
need_venv() {
    local requirements=$ROOT/scripts/lib/requirements.txt
    cmp -s "$requirements" "$VENV/requirements.txt" && return
    need_packages python
    echo "Installing the Python tools in $VENV" >&2
    python3 -m venv "$VENV" &&
        quietly "$VENV/bin/pip" install --no-compile -r "$requirements" &&
        cp "$requirements" "$VENV/requirements.txt"
}

# need_conda FOLDER PROGRAM PACKAGE...: unless FOLDER/bin has the program, installs the packages
# there from conda-forge.
need_conda() {
    [[ ! -x $1/bin/$2 ]] || return 0
    command -v micromamba >/dev/null ||
        { echo "$0: needs micromamba on the PATH, to install ${*:3}" >&2 && return 2; }
    quietly micromamba create -y -p "$1" --override-channels -c conda-forge "${@:3}"
}

# Prints a tar archive of the working tree, without what git ignores.
copy_checkout() {
    git -C "$ROOT" ls-files -z --cached --others --exclude-standard |
        tar -c -C "$ROOT" --ignore-failed-read --null -T -
}

# usage_is TEXT "$@": prints the text and ends the script if it was called with --help.
usage_is() {
    case ${2:-} in
    -h | --help) printf '%s\n' "$1" && exit ;;
    esac
}

# bad_usage MESSAGE
bad_usage() {
    echo "$0: $1; see --help" >&2
    exit 2
}
