# shellcheck shell=bash
# `./dev spark` and its tests. See docs/spark.md.

: "${root:?}" "${build:?}" "${build_packages:?}"

need_pyspark() { need_venv "$root/.venv-spark" "$root/deploy/spark/requirements.txt"; }

# Builds the worker, and puts Spark's programs first on the PATH.
need_spark() {
  need_packages "${build_packages[@]}"
  [[ $(java -version 2>&1) =~ version\ \"(17|21) ]] || need_packages openjdk-17-jre-headless
  need_pyspark
  configure
  compile bin/biclique bin/biclique-worker
  export PATH=$root/.venv-spark/bin:$PATH SPARK_LOCAL_IP=127.0.0.1
  unset SPARK_HOME
}

dev_spark() {
  (($# >= 2)) || [[ " $* " =~ \ (-h|--help)\  ]] ||
    fail "write ./dev spark FILE OUT_DIR [GRAPH FLAGS]; see ./dev spark --help"
  need_spark
  local flags
  read -ra flags <<<"${BICLIQUE_SPARK_FLAGS:-}"
  spark-submit --master 'local[*]' --driver-memory 2g --conf spark.ui.enabled=false \
    --conf spark.sql.shuffle.partitions=$((4 * $(nproc))) \
    --driver-java-options "-Dlog4j2.configurationFile=file:$root/deploy/spark/log4j2.properties" \
    "${flags[@]}" "$root/deploy/spark/bicliques.py" --worker "$build/bin/biclique-worker" "$@"
}

dev_test-spark() {
  need_spark
  BICLIQUE_BIN=$build/bin PYTHONPATH=$root/tests:$root/deploy/spark \
    python3 -W ignore::ResourceWarning -m unittest discover --start-directory "$root/tests/spark" --pattern '*_test.py' "$@"
}
