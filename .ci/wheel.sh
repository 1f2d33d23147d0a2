# shellcheck shell=bash
# `./dev wheel` and its tests. See docs/python.md.

: "${root:?}" "${build:?}" "${environment:?}" "${libraries:?}"

# Adds the programs in $build to the client's wheel, and prints the path of the result.
pack_wheel() {
  local tools=$root/.venv-wheel/bin
  need_venv "$root/.venv-wheel" "$root/client/python/wheel-requirements.txt"
  rm -rf "$build/dist"
  build_client "$tools/python" --wheel --outdir "$build/dist/client"
  PATH=$tools:$PATH python "$root/.ci/wheel.py" --client "$build"/dist/client/*.whl \
    --programs "$build/bin" --environment "$environment" --out "$build/dist" >&2
  rm -r "$build/dist/client"
  echo "$build"/dist/*.whl
}

dev_wheel() {
  use_current_libraries
  dev_build
  pack_wheel
}

dev_test-wheel() {
  if [[ $libraries == system ]]; then
    dev_build
    export BICLIQUE_SYSTEM_BIN=$build/bin
  fi
  build_unoptimised
  local oldest=$root/.conda/oldest-python
  need_conda_packages "$oldest" python=3.10
  BICLIQUE_WHEEL=$(pack_wheel)
  BICLIQUE_WHEEL=$BICLIQUE_WHEEL BICLIQUE_OLDEST_PYTHON=$oldest/bin/python BICLIQUE_CONDA=$environment \
    BICLIQUE_BIN=$build/bin PYTHONPATH=$root/tests:$root/tests/python "$root/.venv-wheel/bin/python" \
    -m unittest discover --start-directory "$root/tests/wheel" --pattern '*_test.py' "$@"
}
