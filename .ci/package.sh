# shellcheck shell=bash
# `./dev package`, and the tests of what users install.

: "${root:?}" "${build:?}" "${test_packages:?}"

dev_package() {
  need_system_libraries package
  need_packages dpkg-dev file
  dev_build
  rm -rf "$build/package"
  cpack --config "$build/CPackConfig.cmake" -B "$build/package" >&2
  echo "$build"/package/*.deb
}

dev_test-package() {
  local package
  package=$(dev_package)
  need_packages git systemd clang-22
  "$root/tests/package/check.sh" "$package" "$build"
}

# build_client PYTHON ARG... packages the Python client. The arguments go to `python -m build`.
build_client() {
  rm -rf "$root/client/python/build"
  "$1" -m build "${@:2}" "$root/client/python" >/dev/null
}

# Builds the programs, and installs the client's wheel, which is built from the source distribution.
need_client() {
  local folder=$root/.venv-client stamp
  need_tools "${test_packages[@]}"
  need_packages git
  dev_build
  need_venv "$folder" "$root/tests/python/requirements.txt"
  stamp=$(cd "$root/client/python" && cat pyproject.toml setup.py src/biclique/*.* "$root"/proto/biclique/v1/* | cksum)
  [[ $(cat "$folder/client-stamp" 2>/dev/null) != "$stamp" ]] || return 0
  rm -rf "$build/wheel"
  build_client "$folder/bin/python" --outdir "$build/wheel"
  "$folder/bin/python" -m pip --quiet --disable-pip-version-check install --no-deps \
    --force-reinstall "$build"/wheel/*.whl
  echo "$stamp" >"$folder/client-stamp"
}

# run_python_tests FOLDER [ARG...] runs the tests in that folder of tests/, which see only the
# installed wheel.
run_python_tests() {
  BICLIQUE_BIN=$build/bin PYTHONPATH=$root/tests:$root/tests/python "$root/.venv-client/bin/python" \
    -m unittest discover --start-directory "$root/tests/$1" --pattern '*_test.py' "${@:2}"
}

# Unpacks Debian's nginx, since installing it would start a web server.
need_nginx() {
  [[ ! -x $build/nginx/usr/sbin/nginx ]] && command -v apt-get >/dev/null || return 0
  mkdir -p "$build/nginx"
  (cd "$build/nginx" && apt-get -qq download nginx 2>/dev/null) || {
    locked apt install_packages libpcre2-8-0 # This also updates the lists.
    (cd "$build/nginx" && apt-get -qq download nginx)
  }
  dpkg-deb --extract "$build"/nginx/nginx_*.deb "$build/nginx"
}

dev_test-python() {
  need_client
  need_packages jq libnss-wrapper
  need_nginx
  export PATH=$build/nginx/usr/sbin:$PATH
  need_node_modules "$root/client/examples/node"
  run_python_tests python "$@"
}

dev_test-page() {
  need_packages chromium fonts-dejavu-core
  need_client
  run_python_tests page "$@"
}
