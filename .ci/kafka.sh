# shellcheck shell=bash
# `./dev kafka` and the tests that need a broker. See docs/kafka.md.

: "${root:?}" "${build:?}"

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
  need_packages python3
  need_jars "$root/.ci/kafka-pom.xml" "$BICLIQUE_KAFKA"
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
  run_python_tests kafka "$@"
}
