# shellcheck shell=bash
# `./dev kafka` and the tests that need a broker. See docs/kafka.md.

: "${root:?}" "${build:?}" "${libraries:?}"
last_release=5c371e18cbd0c0023e5cd14e732e25621077e9a2

# need_jars POM FOLDER has Maven download what the POM depends on.
need_jars() {
  cmp -s "$1" "$2/pom.xml" && return
  command -v mvn >/dev/null || need_packages maven
  say "fetching $(basename "$2")"
  rm -rf "$2"
  mvn --batch-mode --quiet --file "$1" -DoutputDirectory="$2" \
    org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies >&2
  cp "$1" "$2/pom.xml"
}

# Fetches the pinned Kafka, and names its folder in BICLIQUE_KAFKA.
need_kafka() {
  export BICLIQUE_KAFKA=$build/kafka
  need_java
  need_tools python3
  need_jars "$root/.ci/kafka-pom.xml" "$BICLIQUE_KAFKA"
}

has_last_release() { git -C "$root" cat-file -e "$last_release" 2>/dev/null; }

# Builds the daemon of the last release without optimising it, and names its folder in
# BICLIQUE_OLD_BIN.
need_last_release() {
  local build=$root/build-release-${last_release::7}
  local source_folder=$build/source
  locked "${build##*/}" unpack_commit "$last_release" "$source_folder"
  configure_with_clang CMAKE_BUILD_TYPE=None "CMAKE_CXX_FLAGS=-w -DNDEBUG -DHWY_COMPILE_ONLY_STATIC"
  compile bin/bicliqued
  export BICLIQUE_OLD_BIN=$build/bin
}

# unpack_commit COMMIT FOLDER
unpack_commit() {
  [[ ! -d $2 ]] || return 0
  mkdir -p "$2.partial"
  git -C "$root" archive "$1" | tar -x -C "$2.partial"
  mv "$2.partial" "$2"
}

dev_kafka() {
  need_kafka
  exec python3 "$root/tests/broker.py" "$@"
}

dev_test-kafka() {
  need_kafka
  need_packages kcat
  need_client
  configure BICLIQUE_BUILD_TESTS=ON
  compile bench_programs
  # The last release builds only with Debian 12's libraries.
  if [[ -z ${BICLIQUE_OLD_BIN:-} && $libraries == system ]] && has_last_release; then
    need_last_release
  fi
  run_python_tests kafka "$@"
}
