# shellcheck shell=bash
# `./dev spark` and its tests. See docs/spark.md.

: "${root:?}" "${build:?}"

# pip first packs its 400 MB into a wheel, and half of the time would go into compressing that.
need_pyspark() {
  DIST_EXTRA_CONFIG=$root/.ci/uncompressed-wheel.cfg \
    need_venv "$root/.venv-spark" "$root/client/spark/requirements.txt"
}

# Builds the worker, and puts Spark's programs first on the PATH.
need_spark() {
  need_java
  need_pyspark
  configure
  compile bin/biclique bin/biclique-worker
  export PATH=$root/.venv-spark/bin:$PATH SPARK_LOCAL_IP=127.0.0.1
  unset SPARK_HOME
}

# Fetches Spark's connector for Kafka, and names its files in BICLIQUE_SPARK_JARS.
need_spark_kafka() {
  need_jars "$root/.ci/spark-kafka-pom.xml" "$build/spark-kafka"
  BICLIQUE_SPARK_JARS=$(find "$build/spark-kafka" -name '*.jar' -print0 | paste -zsd, | tr -d '\0')
  export BICLIQUE_SPARK_JARS
}

dev_spark() {
  (($# >= 2)) || [[ " $* " =~ \ (-h|--help)\  ]] ||
    fail "write ./dev spark FILE OUT_DIR [GRAPH FLAGS]; see ./dev spark --help"
  need_spark
  [[ " $* " != *" --follow"[\ =]kafka://* ]] || need_spark_kafka
  PATH=$build/bin:$PATH PYTHONPATH=$root/client/spark exec python3 -P -m biclique_spark "$@"
}

dev_test-spark() {
  need_spark
  need_kafka
  need_spark_kafka
  need_packages kcat
  # These runs are too short for Java's second compiler and its parallel collector to pay, and
  # much of each is the loading of Spark's classes.
  export JDK_JAVA_OPTIONS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:+UnlockDiagnosticVMOptions"
  JDK_JAVA_OPTIONS+=" -XX:-BytecodeVerificationRemote -XX:-PrintWarnings"
  # Without the second compiler Java keeps only 48 MB for compiled code, which these tests fill.
  JDK_JAVA_OPTIONS+=" -XX:ReservedCodeCacheSize=240m"
  BICLIQUE_BIN=$build/bin PYTHONPATH=$root/tests:$root/client/spark \
    python3 -W ignore::ResourceWarning -m unittest discover --start-directory "$root/tests/spark" --pattern '*_test.py' "$@"
}
