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

# spark_submit ARG... runs the job on this machine.
spark_submit() {
  local flags
  read -ra flags <<<"${BICLIQUE_SPARK_FLAGS:-}"
  [[ -z ${BICLIQUE_SPARK_JARS:-} ]] || flags+=(--jars "$BICLIQUE_SPARK_JARS")
  spark-submit --master 'local[*]' --driver-memory 2g --conf spark.ui.enabled=false \
    --conf spark.sql.shuffle.partitions=$((4 * $(nproc))) \
    --driver-java-options "-Dlog4j2.configurationFile=file:$root/client/spark/log4j2.properties" \
    "${flags[@]}" "$root/client/spark/bicliques.py" --worker "$build/bin/biclique-worker" "$@"
}

dev_spark() {
  (($# >= 2)) || [[ " $* " =~ \ (-h|--help)\  ]] ||
    fail "write ./dev spark FILE OUT_DIR [GRAPH FLAGS]; see ./dev spark --help"
  need_spark
  local edges=$1 updates='' direct=false reader=() marks=() kind=() job=() flag
  shift
  while (($#)); do
    flag=$1
    case ${flag%%=*} in
      --format | --columns | --separator | --encoding | --skip-lines | --row-prefix | --kind | \
        --where | --op-column | --insert-values | --delete-values | --sheet | --member | \
        --changes | --follow)
        [[ $flag == *=* ]] || { flag+="=${2:?$1 needs a value}" && shift; }
        ;;
    esac
    case ${flag%%=*} in
      --header | --no-header | --comments | --no-comments | --skip-incomplete | --format | \
        --columns | --separator | --encoding | --skip-lines | --row-prefix | --where | --sheet | \
        --member | --fill-down | --whole-rows) reader+=("$flag") ;;
      --op-column | --insert-values | --delete-values) marks+=("$flag") ;;
      --kind) kind=("$flag") ;;
      --changes) updates=${flag#*=} ;;
      *) job+=("$flag") ;;
    esac
    [[ $flag != --input-format* ]] || direct=true
    [[ $flag != --follow=kafka://* ]] || need_spark_kafka
    shift
  done
  spark_inputs=$(mktemp -d)
  trap 'rm -rf "$spark_inputs"' EXIT

  # A local file goes through the command's reader, which takes the flags that describe it.
  is_local() { ! $direct && [[ $1 == - || (-f $1 && $1 != *.parquet) ]]; }
  if [[ -z $updates ]]; then
    reader+=("${marks[@]}")
  elif is_local "$updates"; then
    "$build/bin/biclique" export --file "$updates" "${kind[@]}" "${marks[@]}" >"$spark_inputs/updates"
    job+=(--changes "$spark_inputs/updates")
  else
    job+=(--changes "$updates" "${marks[@]}")
  fi
  if is_local "$edges"; then
    "$build/bin/biclique" export --file "$edges" "${kind[@]}" "${reader[@]}" >"$spark_inputs/edges"
    edges=$spark_inputs/edges
    ! grep -q '"op":"-"}$' "$edges" || fail "the file has deletes; give them with --changes"
  else
    job+=("${reader[@]}")
  fi
  spark_submit "$edges" "${job[@]}" "${kind[@]}"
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
  BICLIQUE_BIN=$build/bin PYTHONPATH=$root/tests:$root/client/spark \
    python3 -W ignore::ResourceWarning -m unittest discover --start-directory "$root/tests/spark" --pattern '*_test.py' "$@"
}
