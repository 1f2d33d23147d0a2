# shellcheck shell=bash
# `./dev sanitize` and `./dev fuzz`: instrumented builds, each in a folder of its own.

: "${root:?}" "${build:?}"

# As configure. Clang has libFuzzer, and compiles faster than GCC. A build that is seldom edited is
# quickest with all sources of a target in one group.
configure_with_clang() {
  need_packages clang-22 libclang-rt-22-dev llvm-22
  BICLIQUE_CMAKE_FLAGS='' CC=clang-22 CXX=clang++-22 configure CMAKE_UNITY_BUILD_BATCH_SIZE=0 "$@"
}

# build_sanitized KIND builds the tests with that sanitizer, and points $build at them.
build_sanitized() {
  local checks targets ignored=$root/.ci/sanitizer-ignore.txt
  case $1 in
    # Its tests include a short run of each fuzzer, so it also counts which branches are taken.
    address)
      checks="-fsanitize=address,undefined -fno-sanitize-recover=all -fsanitize-ignorelist=$ignored"
      checks+=" -fsanitize-address-use-after-return=never"
      checks+=" -fsanitize-coverage=inline-8bit-counters,pc-table -fsanitize-coverage-ignorelist=$ignored"
      targets=(all)
      ;;
    # The prebuilt gRPC gives false reports, so this covers the tests that do not use it.
    # The threads are the same with each instruction set, so one is enough.
    thread) checks="-fsanitize=thread -DHWY_COMPILE_ONLY_STATIC" targets=(core_test hosted_test) ;;
    *) fail "write ./dev sanitize address or ./dev sanitize thread" ;;
  esac
  need_system_libraries sanitize
  build=$root/build-$1
  configure_with_clang BICLIQUE_BUILD_TESTS=ON "CMAKE_CXX_FLAGS=$checks -gline-tables-only -w"
  compile "${targets[@]}"
}

dev_sanitize() {
  # The torture scenarios that are left out differ only in the engine, whose own tests
  # cover that. The real data takes the same paths as the generated data, for far longer.
  local selection=(-E 'Acknowledged/(Bicliques$|Cliques|Kept|Rings)')
  export BICLIQUE_DATA_DIR=$build/no-data
  build_sanitized "${1:-}"
  # These long tests use one thread, or use several only as shorter tests do too.
  local serial='AHugeBlock|WouldFillTheMemory|MoreRowsThanOneWord|AHubAmong|EachWordBoundary'
  serial+='|AnExplosiveBatch|FiguresAreExact|PacksAndMergesRows|GroupEncoderTest|OddShapesEnd'
  [[ $1 != thread ]] || selection=(-L 'core_test|hosted_test' -E "$serial")
  # Recording where each block came from is much of the time. A report may need a deeper stack.
  # No shared library is instrumented, so the check for double definitions has nothing to find.
  ASAN_OPTIONS=malloc_context_size=4:quarantine_size_mb=32:detect_odr_violation=0:${ASAN_OPTIONS:-} \
    UBSAN_OPTIONS=print_stacktrace=1 \
    TSAN_OPTIONS="halt_on_error=1 suppressions=$root/.ci/tsan.supp" \
    run_tests "${selection[@]}" "${@:2}"
}

# dev_fuzz [SECONDS [TARGET...]]
dev_fuzz() {
  local seconds=${1:-60} targets=("${@:2}") target scratch status=0
  [[ $seconds =~ ^[1-9][0-9]*$ ]] || fail "write ./dev fuzz [SECONDS [TARGET...]]"
  ((${#targets[@]})) || mapfile -t targets < <(basename -s .cc "$root"/tests/fuzz/*.cc)
  need_system_libraries fuzz
  build=$root/build-fuzz
  configure_with_clang BICLIQUE_BUILD_TESTS=ON \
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
