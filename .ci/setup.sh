# shellcheck shell=bash disable=SC2034  # The package lists are read by the script that sources this.
# Installs missing tools and drives CMake for ./dev. Progress goes to standard error.

: "${root:?}" "${build:?}" "${environment:?}"
venv=$root/.venv

# Where the compiler and the libraries come from: system or conda.
libraries=conda
grep -qsx 'PRETTY_NAME="Debian GNU/Linux 12 .*' /etc/os-release && libraries=system
libraries=${BICLIQUE_LIBRARIES:-$libraries}

build_packages=(
  g++ cmake ninja-build pkgconf mold ccache
  libabsl-dev libgrpc++-dev libprotobuf-dev protobuf-compiler protobuf-compiler-grpc
  librocksdb-dev libspdlog-dev libhwy-dev libtbb-dev libsodium-dev libxxhash-dev
  libcli11-dev libmimalloc-dev nlohmann-json3-dev prometheus-cpp-dev libcurl4-openssl-dev
  libmicrohttpd-dev libssl-dev zlib1g-dev libbz2-dev libzstd-dev liblzma-dev libzip-dev
  libexpat1-dev librdkafka-dev libutf8proc-dev
)
test_packages=(libgtest-dev libgmock-dev python3 openssl curl bzip2 zstd xz-utils zip)

say() { echo "dev: $*" >&2; }

fail() {
  say "$@"
  exit 1
}

# locked NAME COMMAND... runs the command once no other ./dev of this checkout holds that lock.
locked() {
  mkdir -p "$root/.locks"
  {
    flock 9
    "${@:2}" 9>&-
  } 9>"$root/.locks/$1"
}

# need_packages NAME... installs those of the Debian packages that are missing.
need_packages() {
  if ! command -v apt-get >/dev/null; then
    say "no apt-get here; assuming that the equivalents of these are installed: $*"
    return
  fi
  local package missing=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) == *[ih]i\ * ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} == 0)) || locked apt install_packages "${missing[@]}"
}

install_packages() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      fail "packages are missing and there is no sudo; as root, run: apt-get install $*"
    apt=(sudo "${apt[@]}")
  fi
  say "installing $*"
  "${apt[@]}" update </dev/null >&2 || say "apt-get update failed; trying the lists at hand"
  "${apt[@]}" -o DPkg::Lock::Timeout=300 install -y --no-install-recommends "$@" \
    </dev/null >&2 || fail "could not install $*; the names are Debian 12's"
}

# need_tools NAME... installs these Debian packages, or else the environment, which has their like.
need_tools() {
  case $libraries in
    system) need_packages "$@" ;;
    conda) need_environment ;;
    *) fail "BICLIQUE_LIBRARIES is '$libraries'; set it to system or conda" ;;
  esac
}

# need_system_libraries COMMAND stops a command that cannot work with the environment.
need_system_libraries() {
  [[ $libraries == system ]] ||
    fail "./dev $1 needs Debian 12's packages; if you have their like, set BICLIQUE_LIBRARIES=system"
}

# need_venv FOLDER REQUIREMENTS brings a virtual environment up to the pinned versions.
need_venv() { locked "${1##*/}" update_venv "$@"; }

update_venv() {
  # The folder is part of the stamp because a virtual environment cannot be moved.
  local stamp
  need_tools python3 python3-venv ca-certificates
  stamp=$(echo "$1" && python3 -VV && cat "$2")
  [[ -x $1/bin/python && -f $1/stamp && $(<"$1/stamp") == "$stamp" ]] && return
  say "installing Python packages into $1"
  python3 -m venv --clear "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --no-input --no-compile -r "$2" >&2
  echo "$stamp" >"$1/stamp"
}

# The tools that Debian lacks.
need_python_tools() { need_venv "$venv" "$root/.ci/requirements.txt"; }

# need_node_modules FOLDER installs what its package-lock.json names.
need_node_modules() { locked npm update_node_modules "$1"; }

update_node_modules() {
  cmp -s "$1/package-lock.json" "$1/node_modules/stamp" && return
  command -v npm >/dev/null || need_packages nodejs npm
  say "installing into $1/node_modules"
  npm ci --prefix "$1" --ignore-scripts --no-audit --no-fund --loglevel=error >&2
  cp "$1/package-lock.json" "$1/node_modules/stamp"
}

need_java() {
  [[ $(java -version 2>&1) =~ version\ \"(17|21) ]] || need_packages openjdk-17-jre-headless
}

# Prints one job a core, but no more than leaves each compiler 1.5 GiB.
job_count() {
  local cores fit
  cores=$(nproc)
  fit=$(awk '/^MemTotal/ { print int($2 / 1572864) }' /proc/meminfo)
  echo "${BICLIQUE_JOBS:-$((fit < 1 ? 1 : fit < cores ? fit : cores))}"
}

# configure [NAME=VALUE...] installs what the build needs, and runs CMake unless the build folder
# already has these settings.
configure() {
  local needed=("${build_packages[@]}")
  [[ $* != *BICLIQUE_BUILD_TESTS=ON* ]] || needed+=("${test_packages[@]}")
  [[ $* == *CMAKE_BUILD_TYPE=* ]] || set -- CMAKE_BUILD_TYPE=Release "$@"
  need_tools "${needed[@]}"
  locked "${build##*/}" run_cmake "$@"
}

run_cmake() {
  local flags toolchain="$libraries ${CXX:-}" settings="${BICLIQUE_CMAKE_FLAGS:-}" setting stale=false
  read -ra flags <<<"$settings"
  [[ $libraries == system ]] || toolchain=$(<"$environment/stamp")
  # CMake's cache cannot follow a change of the compiler or the libraries.
  if [[ ! -f $build/build.ninja || $(cat "$build/toolchain" 2>/dev/null) != "$toolchain" ]]; then
    local fresh=(--fresh -G Ninja -DBICLIQUE_BUILD_TESTS=OFF)
    command -v ccache >/dev/null && fresh+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    # mold cannot read the linker scripts of the environment's GCC.
    [[ $libraries == system ]] && command -v mold >/dev/null &&
      fresh+=(-DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=mold)
    flags=("${fresh[@]}" "${flags[@]}") stale=true
  fi
  for setting in "${flags[@]#-D}" "$@"; do
    grep -qsx -- "${setting%%=*}:[A-Z]*=${setting#*=}" "$build/CMakeCache.txt" || stale=true
  done
  $stale || return 0
  cmake -S "${source_folder:-$root}" -B "$build" --log-level=WARNING "${flags[@]}" "${@/#/-D}" >&2
  echo "$toolchain" >"$build/toolchain"
}

# compile TARGET... builds Ninja targets. Checkouts in different folders share the compiler cache.
compile() {
  CCACHE_BASEDIR=${CCACHE_BASEDIR:-$root} \
    locked "${build##*/}" ninja -C "$build" -j "$(job_count)" "$@" >&2
}

run_tests() {
  ctest --test-dir "$build" --parallel "$(job_count)" --output-on-failure --no-tests=error "$@"
}
