#!/usr/bin/env bash
# Uses the Debian package and the libraries from outside the checkout: check.sh PACKAGE BUILD_DIR.
set -euo pipefail

package=$1 build=$2
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
scratch=$(mktemp -d)
daemon=
trap '[[ -z $daemon ]] || { kill "$daemon"; wait "$daemon"; }; rm -rf "$scratch"' EXIT
cd "$scratch"

# expect TEXT COMMAND...
expect() {
  local output
  output=$("${@:2}")
  [[ $output == "$1" ]] || { echo "${*:2} printed '$output', not '$1'" >&2 && exit 1; }
}

dpkg-deb --extract "$package" unpacked
sed "s|/usr/bin/|$scratch/unpacked&|" unpacked/lib/systemd/system/bicliqued.service >bicliqued.service
expect "" bash -c 'systemd-analyze verify --man=no ./bicliqued.service 2>&1'

PATH=$scratch/unpacked/usr/bin:$PATH
bicliqued --data-dir data --listen 127.0.0.1:0 --address-file address --log-level warn &
daemon=$!
until [[ -s address ]]; do kill -0 "$daemon" && sleep 0.05 || exit 1; done
BICLIQUE_SERVER=$(<address)
export BICLIQUE_SERVER
biclique create reviews --min-left 12 --min-right 8 >/dev/null
biclique generate --edges 5000 | biclique apply reviews - >/dev/null
expect 1 biclique list reviews --count

cp -r "$root/tests/package/consumer" .
cmake --install "$build" --prefix installed >/dev/null
for source in "CMAKE_PREFIX_PATH=$scratch/installed" "BICLIQUE_GIT=file://$root"; do
  rm -rf consumer/build
  # FetchContent compiles each source by itself, which finds missing includes. Clang is quicker at it.
  compiler=c++
  [[ $source != BICLIQUE_GIT=* ]] || compiler=clang++-22
  cmake -S consumer -B consumer/build -G Ninja "-D$source" "-DCMAKE_CXX_COMPILER=$compiler" \
    "-DBICLIQUE_COMMIT=$(git -C "$root" rev-parse HEAD)" >/dev/null
  cmake --build consumer/build --parallel "$(nproc)" >consumer/log || { cat consumer/log && exit 1; }
  expect "engine 2, daemon 2" consumer/build/consumer
  [[ $source == BICLIQUE_GIT=* ]] || { consumer/build/release_1_0 && consumer/build/release_1_1; }
done
echo "the package and the libraries work outside the checkout"
