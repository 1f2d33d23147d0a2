# shellcheck shell=bash
# `./dev sanitize` and `./dev fuzz`: instrumented builds, each in a folder of its own.

: "${root:?}" "${build:?}" "${build_packages:?}" "${test_packages:?}"

dev_sanitize() {
  local checks targets=(all) selection=()
  case ${1:-} in
    address) checks="-fsanitize=address,undefined -fno-sanitize-recover=all" ;;
    # The prebuilt gRPC gives false reports, so this covers the tests that do not use it.
    thread) checks=-fsanitize=thread targets=(core_test hosted_test) selection=(-L 'core_test|hosted_test') ;;
    *) fail "write ./dev sanitize address or ./dev sanitize thread" ;;
  esac
  build=$root/build-$1
  need_packages "${build_packages[@]}" "${test_packages[@]}"
  # GCC's warnings are unreliable on instrumented code.
  BICLIQUE_CMAKE_FLAGS='' configure BICLIQUE_BUILD_TESTS=ON "CMAKE_CXX_FLAGS=$checks -g1 -w"
  compile "${targets[@]}"
  UBSAN_OPTIONS=print_stacktrace=1 TSAN_OPTIONS="halt_on_error=1 suppressions=$root/.ci/tsan.supp" \
    run_tests "${selection[@]}" "${@:2}"
}

# dev_fuzz [SECONDS [TARGET...]]
dev_fuzz() {
  local seconds=${1:-60} targets=("${@:2}") target scratch status=0
  [[ $seconds =~ ^[1-9][0-9]*$ ]] || fail "write ./dev fuzz [SECONDS [TARGET...]]"
  ((${#targets[@]})) || mapfile -t targets < <(basename -s .cc "$root"/tests/fuzz/*.cc)
  build=$root/build-fuzz
  need_packages "${build_packages[@]}" "${test_packages[@]}" clang-19 libclang-rt-19-dev llvm-19
  BICLIQUE_CMAKE_FLAGS='' CC=clang-19 CXX=clang++-19 configure BICLIQUE_BUILD_TESTS=ON \
    "CMAKE_CXX_FLAGS=-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all -g1 -w"
  compile "${targets[@]/#/fuzz_}"
  scratch=$(mktemp -d)
  for target in "${targets[@]}"; do
    say "fuzzing $target for $seconds s"
    mkdir -p "$build/corpus/$target"
    TMPDIR=$scratch "$build/bin/fuzz_$target" "$build/corpus/$target" -max_total_time="$seconds" \
      -max_len=1024 -timeout=20 -verbosity=0 -print_funcs=0 -print_final_stats=1 \
      -artifact_prefix="$build/$target-" || status=1
  done
  rm -rf "$scratch"
  return $status
}
