# shellcheck shell=bash
# `./dev package`, `./dev wheel`, and the tests of what users install.

: "${root:?}" "${build:?}" "${test_packages:?}"

dev_package() {
  need_packages dpkg-dev file
  dev_build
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

# Builds the programs, and installs the client's wheel, which is built from the source distribution.
need_client() {
  local python=$root/.venv-client/bin/python
  need_packages "${test_packages[@]}" git
  dev_build
  need_venv "$root/.venv-client" "$root/tests/python/requirements.txt"
  local pip=("$python" -m pip --quiet --disable-pip-version-check)
  rm -rf "$build/wheel" "$root/client/python/build"
  "$python" -m build --outdir "$build/wheel" "$root/client/python" >/dev/null
  "${pip[@]}" install --no-deps --force-reinstall "$build"/wheel/*.whl
}

# run_python_tests FOLDER [ARG...] runs the tests in that folder of tests/, which see only the
# installed wheel.
run_python_tests() {
  BICLIQUE_BIN=$build/bin PYTHONPATH=$root/tests:$root/tests/python "$root/.venv-client/bin/python" \
    -m unittest discover --start-directory "$root/tests/$1" --pattern '*_test.py' "${@:2}"
}

dev_test-python() {
  need_client
  need_packages jq
  need_node_modules "$root/client/examples/node"
  dev_wheel >&2
  BICLIQUE_WHEEL=$(echo "$build"/dist/*.whl) run_python_tests python "$@"
}

dev_test-page() {
  need_packages chromium fonts-dejavu-core
  need_client
  run_python_tests page "$@"
}

# Adds the programs to the client's wheel, and lets auditwheel add their libraries.
dev_wheel() {
  local tools=$root/.venv-wheel/bin work=$build/wheel-parts tree program library package
  dev_build
  need_venv "$root/.venv-wheel" "$root/client/python/wheel-requirements.txt"
  rm -rf "$work" "$build/dist" "$root/client/python/build"
  "$tools/python" -m build --wheel --outdir "$work" "$root/client/python" >/dev/null
  "$tools/wheel" unpack --dest "$work/tree" "$work"/*.whl >&2
  rm "$work"/*.whl
  tree=$(echo "$work"/tree/*)
  local scripts=$tree/${tree##*/}.data/scripts info=$tree/${tree##*/}.dist-info
  mkdir -p "$scripts" "$info/licenses" "$work/lib"
  for program in biclique bicliqued; do strip -o "$scripts/$program" "$build/bin/$program"; done
  for library in $(ldd "$scripts"/* | awk '$2 == "=>" { print $3 }' | sort -u); do
    package=$(dpkg-query --search "*/$(basename "$(realpath "$library")")" | head -n 1)
    cp "/usr/share/doc/${package%%:*}/copyright" "$info/licenses/${package%%:*}"
    # auditwheel counts on the system's Expat, which a small one lacks.
    [[ $library != */libexpat.so.1 ]] || cp "$library" "$work/lib/libexpat-own.so.1"
  done
  "$tools/patchelf" --replace-needed libexpat.so.1 libexpat-own.so.1 "$scripts/biclique"
  sed -i "s/^Root-Is-Purelib: .*/Root-Is-Purelib: false/; s/^Tag: .*/Tag: py3-none-linux_$(uname -m)/" "$info/WHEEL"
  "$tools/wheel" pack --dest-dir "$work" "$tree" >&2
  PATH=$tools:$PATH LD_LIBRARY_PATH=$work/lib \
    auditwheel repair --wheel-dir "$build/dist" "$work"/*.whl \
    2>"$work/log" || fail "auditwheel failed: $(tail -n 5 "$work/log")"
  echo "$build"/dist/*.whl
}
