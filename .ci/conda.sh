# shellcheck shell=bash
# The conda-forge environment, which serves where Debian 12's packages do not.

: "${root:?}"
environment=$root/.conda/current

# need_conda_packages FOLDER SPEC... brings the environment in that folder up to these versions.
need_conda_packages() {
  # The folder is part of the stamp because an environment cannot be moved.
  local tool stamp="$*"
  [[ -f $1/stamp && $(<"$1/stamp") == "$stamp" ]] && return
  tool=$(type -P micromamba || type -P mamba || type -P conda || echo "${MAMBA_EXE:-${CONDA_EXE:-}}")
  [[ $tool ]] ||
    fail "install micromamba (https://mamba.readthedocs.io), mamba or conda, which fetches the compiler and libraries, and run this again"
  say "installing conda-forge's packages into $1"
  rm -rf "$1"
  "$tool" create --yes --quiet --prefix "$1" --override-channels --channel conda-forge "${@:2}" \
    </dev/null >&2 || fail "$tool could not install the packages"
  echo "$stamp" >"$1/stamp"
}

# Installs the environment, and has the commands that follow use its tools and libraries.
need_environment() {
  [[ ${CMAKE_PREFIX_PATH:-} != "$environment" ]] || return 0
  local specs platform
  mapfile -t specs < <(grep '^[a-z]' "$root/.ci/conda-packages.txt")
  platform=$(uname -m)
  # Programs that are built against this glibc run on RHEL 8 and all that is newer.
  specs+=("sysroot_linux-${platform/x86_64/64}=2.28")
  locked conda need_conda_packages "$environment" "${specs[@]}"
  export PATH=$environment/bin:$PATH CMAKE_PREFIX_PATH=$environment
  export CC=$environment/bin/gcc CXX=$environment/bin/g++ PKG_CONFIG=$environment/bin/pkgconf
  export PKG_CONFIG_LIBDIR=$environment/lib/pkgconfig:$environment/share/pkgconfig
}

# Has the commands that follow build with the environment. Where that is not the default, they get a
# folder of their own.
use_current_libraries() {
  [[ $libraries == conda ]] || build=$root/build-current
  libraries=conda
}

# Builds the programs with the environment, as quickly as that can be done.
build_unoptimised() {
  libraries=conda build=$root/build-unoptimised
  # Without NDEBUG, Abseil's headers ask for functions that its optimised library lacks.
  configure CMAKE_BUILD_TYPE=None CMAKE_CXX_FLAGS=-DNDEBUG CMAKE_UNITY_BUILD_BATCH_SIZE=0 \
    BICLIQUE_BUILD_TESTS=ON
  compile bin/bicliqued bin/biclique bin/biclique-worker
}

# The tests are only parsed, which takes half the time of compiling them.
dev_check-current() {
  build_unoptimised
  cd "$build" || exit
  ninja -t commands all | grep -F ' -o tests/' | grep -F ' -c ' | sed 's/$/ -fsyntax-only/' |
    xargs --delimiter='\n' --max-args=1 --max-procs="$(job_count)" sh -c
  say "everything compiles with the current libraries"
}

dev_current() {
  use_current_libraries
  export BICLIQUE_LIBRARIES=conda BICLIQUE_BUILD_DIR=$build
  exec "$root/dev" "${@:-test}"
}
