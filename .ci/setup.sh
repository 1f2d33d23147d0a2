# shellcheck shell=bash disable=SC2034  # The package lists are read by the script that sources this.
# Installs missing tools and drives CMake for ./dev. Progress goes to standard error.

: "${root:?}" "${build:?}"
venv=$root/.venv

build_packages=(
  g++ cmake ninja-build pkgconf mold ccache
  libabsl-dev libgrpc++-dev libprotobuf-dev protobuf-compiler protobuf-compiler-grpc
  librocksdb-dev libspdlog-dev libhwy-dev libtbb-dev libsodium-dev libxxhash-dev
  libcli11-dev libmimalloc-dev nlohmann-json3-dev prometheus-cpp-dev libcurl4-openssl-dev
  libmicrohttpd-dev libssl-dev zlib1g-dev libbz2-dev libzstd-dev liblzma-dev libzip-dev
  libexpat1-dev librdkafka-dev
)
test_packages=(libgtest-dev libgmock-dev python3 openssl curl bzip2 zstd xz-utils zip)

say() { echo "dev: $*" >&2; }

fail() {
  say "$@"
  exit 1
}

# need_packages NAME... installs those of the Debian packages that are missing.
need_packages() {
  if ! command -v apt-get >/dev/null; then
    say "no apt-get here; assuming that the equivalents of these are installed: $*"
    return
  fi
  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) == *[ih]i\ * ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      fail "packages are missing and there is no sudo; as root, run: apt-get install ${missing[*]}"
    apt=(sudo "${apt[@]}")
  fi
  say "installing ${missing[*]}"
  "${apt[@]}" update </dev/null >&2 || say "apt-get update failed; trying the lists at hand"
  "${apt[@]}" -o DPkg::Lock::Timeout=300 install -y --no-install-recommends "${missing[@]}" \
    </dev/null >&2 || fail "could not install ${missing[*]}; the names are Debian 12's"
}

# need_venv FOLDER REQUIREMENTS brings a virtual environment up to the pinned versions.
need_venv() {
  # The folder is part of the stamp because a virtual environment cannot be moved.
  local stamp
  stamp=$(echo "$1" && cat "$2")
  [[ -f $1/stamp && $(<"$1/stamp") == "$stamp" ]] && return
  need_packages python3 python3-venv ca-certificates
  say "installing Python packages into $1"
  python3 -m venv --clear "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --no-input -r "$2" >&2
  echo "$stamp" >"$1/stamp"
}

# The tools that Debian lacks.
need_python_tools() { need_venv "$venv" "$root/.ci/requirements.txt"; }

# need_node_modules FOLDER installs what its package-lock.json names.
need_node_modules() {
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

# configure [NAME=VALUE...] runs CMake unless the build folder already has these settings.
configure() {
  local setting flags stale=false
  read -ra flags <<<"${BICLIQUE_CMAKE_FLAGS:-}"
  set -- CMAKE_BUILD_TYPE=Release "$@"
  if [[ ! -f $build/build.ninja ]]; then
    local fresh=(--fresh -G Ninja -DBICLIQUE_BUILD_TESTS=OFF)
    command -v ccache >/dev/null && fresh+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    command -v mold >/dev/null && fresh+=(-DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=mold)
    flags=("${fresh[@]}" "${flags[@]}")
  fi
  for setting; do
    grep -qsx "${setting%%=*}:[A-Z]*=${setting#*=}" "$build/CMakeCache.txt" || stale=true
  done
  if $stale || ((${#flags[@]})); then
    cmake -S "$root" -B "$build" --log-level=WARNING "${flags[@]}" "${@/#/-D}" >&2
  fi
}

# compile TARGET... builds Ninja targets. Checkouts in different folders share the compiler cache.
compile() {
  CCACHE_BASEDIR=${CCACHE_BASEDIR:-$root} ninja -C "$build" -j "$(job_count)" "$@" >&2
}

run_tests() {
  ctest --test-dir "$build" --parallel "$(job_count)" --output-on-failure --no-tests=error "$@"
}
