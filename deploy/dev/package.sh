# shellcheck shell=bash
# `./dev package`, and the test of what users install.

: "${root:?}" "${build:?}"

dev_package() {
  (($# == 0)) || fail "package takes no arguments"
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
