# shellcheck shell=bash
# `./dev kafka` and the tests that need a broker. See docs/kafka.md.

: "${root:?}" "${build:?}"

# Fetches the pinned Kafka, and names its folder in BICLIQUE_KAFKA.
need_kafka() {
  export BICLIQUE_KAFKA=$build/kafka
  need_java
  need_packages python3
  cmp -s "$root/.ci/kafka-pom.xml" "$BICLIQUE_KAFKA/pom.xml" && return
  command -v mvn >/dev/null || need_packages maven
  say "fetching Kafka"
  rm -rf "$BICLIQUE_KAFKA"
  mvn --batch-mode --quiet --file "$root/.ci/kafka-pom.xml" -DoutputDirectory="$BICLIQUE_KAFKA" \
    org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies >&2
  cp "$root/.ci/kafka-pom.xml" "$BICLIQUE_KAFKA/pom.xml"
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
