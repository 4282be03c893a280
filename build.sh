#!/usr/bin/env bash
# Installs what is missing, builds an optimised build/fcs, and runs a script or the tests.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
build=$root/build

build_packages=(gcc libc6-dev make cmake pkg-config bison re2c libfftw3-dev libsleef-dev
    liblapacke-dev libopenblas-openmp-dev libsuitesparse-dev libmetis-dev libreadline-dev mawk binutils
    libcairo2-dev fonts-dejavu-core libgif-dev libhdf5-dev libcsv-dev zlib1g-dev gmsh)
test_packages=(libcmocka-dev libmpfr-dev bsdutils g++ git locales mandoc python3-numpy vim dpkg-dev
    file python3-h5py python3-meshio python3-pil procps)
mpi_packages=(libopenmpi-dev openmpi-bin libmumps-dev)
lint_packages=(clang clang-format clang-tidy libomp-dev libclang-rt-dev)

usage() {
    cat >&2 <<END
usage: ./build.sh                      build build/fcs
       ./build.sh run [OPTIONS] FILE   build, then run a script
       ./build.sh test                 build, then run the tests
       ./build.sh mpi                  build build/fcs-mpi
       ./build.sh install [PREFIX]     build, then install under PREFIX or /usr/local
       ./build.sh bench                build, then run the benchmarks
       ./build.sh tools                install the formatter and the analysers
END
    exit 2
}

install() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        [[ -x $build/fcs ]] ||
            echo "fcs needs these Debian packages, or their equivalents: $*" >&2
        return
    fi
    local missing=() package as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing the missing packages: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
        exit 1
    fi
    "${as_root[@]}" apt-get update -qq >&2 || echo "Going on with the old package lists." >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Shows the build's output only if it fails, so that a script's output stands alone.
compile() {
    local target=$1 log=$build/build.log
    shift
    [[ -x $build/fcs ]] || echo "Building fcs..." >&2
    mkdir -p "$build"
    {
        cmake -S "$root" -B "$build" -DCMAKE_BUILD_TYPE=Release "$@" &&
            cmake --build "$build" --target "$target" --parallel "$(getconf _NPROCESSORS_ONLN)"
    } >"$log" 2>&1 || {
        cat "$log" >&2
        exit 1
    }
}

case ${1:-build} in
build | run)
    install "${build_packages[@]}"
    compile fcs_command
    [[ ${1:-build} == build ]] || exec "$build/fcs" "${@:2}"
    ;;
test)
    install "${build_packages[@]}" "${test_packages[@]}" "${mpi_packages[@]}"
    compile all -DFCS_TESTS=ON -DFCS_MPI=ON
    ctest --test-dir "$build" --output-on-failure --parallel "$(getconf _NPROCESSORS_ONLN)" "${@:2}"
    ;;
mpi)
    install "${build_packages[@]}" "${mpi_packages[@]}"
    compile fcs_mpi -DFCS_MPI=ON
    ;;
install)
    install "${build_packages[@]}"
    compile all
    cmake --install "$build" --prefix "${2:-/usr/local}"
    ;;
bench)
    install "${build_packages[@]}" "${test_packages[@]}"
    compile all -DFCS_TESTS=ON
    for source in "$root"/bench/*.c; do
        "$build/bench/$(basename "$source" .c)"
    done
    ;;
tools) install "${lint_packages[@]}" ;;
*) usage ;;
esac
