# shellcheck shell=bash
# `./dev sanitize`: the tests in a build folder of their own, with a sanitizer.

: "${root:?}" "${build:?}" "${build_packages:?}" "${test_packages:?}"

dev_sanitize() {
  local checks target=all selection=()
  case ${1:-} in
    address) checks="-fsanitize=address,undefined -fno-sanitize-recover=all" ;;
    # The prebuilt gRPC gives false reports, so this covers the engine alone.
    thread) checks=-fsanitize=thread target=core_test selection=(-L core_test) ;;
    *) fail "write ./dev sanitize address or ./dev sanitize thread" ;;
  esac
  build=$root/build-$1
  need_packages "${build_packages[@]}" "${test_packages[@]}"
  # GCC's warnings are unreliable on instrumented code.
  BICLIQUE_CMAKE_FLAGS='' configure BICLIQUE_BUILD_TESTS=ON "CMAKE_CXX_FLAGS=$checks -g1 -w"
  compile "$target"
  UBSAN_OPTIONS=print_stacktrace=1 TSAN_OPTIONS=halt_on_error=1 run_tests "${selection[@]}" "${@:2}"
}
