# shellcheck shell=bash
# `./dev package`, and the tests of what users install.

: "${root:?}" "${build:?}" "${test_packages:?}"

dev_package() {
  need_packages dpkg-dev file
  dev_build
  compile bin/biclique-worker
  rm -rf "$build/package"
  cpack --config "$build/CPackConfig.cmake" -B "$build/package" >&2
  echo "$build"/package/*.deb
}

dev_test-package() {
  local package
  package=$(dev_package)
  need_packages git systemd
  "$root/tests/package/check.sh" "$package" "$build"
}

# The tests see only the installed wheel, which is built from the source distribution.
dev_test-python() {
  local python=$root/.venv-client/bin/python
  need_packages "${test_packages[@]}" git
  dev_build
  need_venv "$root/.venv-client" "$root/tests/python/requirements.txt"
  local pip=("$python" -m pip --quiet --disable-pip-version-check)
  rm -rf "$build/wheel" "$root/client/python/build"
  "$python" -m build --outdir "$build/wheel" "$root/client/python" >/dev/null
  "${pip[@]}" install --no-deps --force-reinstall "$build"/wheel/*.whl
  BICLIQUE_BIN=$build/bin "$python" -m unittest discover --start-directory "$root/tests/python" \
    --pattern '*_test.py' "$@"
}
