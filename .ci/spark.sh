# shellcheck shell=bash
# `./dev spark` and its tests. See docs/spark.md.

: "${root:?}" "${build:?}" "${build_packages:?}"

need_pyspark() { need_venv "$root/.venv-spark" "$root/client/spark/requirements.txt"; }

# Builds the worker, and puts Spark's programs first on the PATH.
need_spark() {
  need_packages "${build_packages[@]}"
  need_java
  need_pyspark
  configure
  compile bin/biclique bin/biclique-worker
  export PATH=$root/.venv-spark/bin:$PATH SPARK_LOCAL_IP=127.0.0.1
  unset SPARK_HOME
}

# spark_submit ARG... runs the job on this machine.
spark_submit() {
  local flags
  read -ra flags <<<"${BICLIQUE_SPARK_FLAGS:-}"
  spark-submit --master 'local[*]' --driver-memory 2g --conf spark.ui.enabled=false \
    --conf spark.sql.shuffle.partitions=$((4 * $(nproc))) \
    --driver-java-options "-Dlog4j2.configurationFile=file:$root/client/spark/log4j2.properties" \
    "${flags[@]}" "$root/client/spark/bicliques.py" --worker "$build/bin/biclique-worker" "$@"
}

dev_spark() {
  (($# >= 2)) || [[ " $* " =~ \ (-h|--help)\  ]] ||
    fail "write ./dev spark FILE OUT_DIR [GRAPH FLAGS]; see ./dev spark --help"
  need_spark
  if [[ $1 != - && ! -f $1 ]]; then
    spark_submit "$@"
    return
  fi
  # A local file goes through the command's reader, which takes the flags that describe it.
  local reader=(--file "$1") job=()
  shift
  while (($#)); do
    case ${1%%=*} in
      --header | --no-header | --comments | --no-comments | --skip-incomplete) reader+=("$1") ;;
      --format | --columns | --separator | --encoding | --skip-lines | --row-prefix | --kind | \
        --where | --op-column | --insert-values | --delete-values | --sheet | --member)
        local flag=$1
        [[ $flag == *=* ]] || { flag+="=${2:?$1 needs a value}" && shift; }
        reader+=("$flag")
        [[ $flag != --kind=* ]] || job+=("$flag")
        ;;
      *) job+=("$1") ;;
    esac
    shift
  done
  spark_input=$(mktemp --suffix .jsonl)
  trap 'rm -f "$spark_input"' EXIT
  "$build/bin/biclique" export "${reader[@]}" >"$spark_input"
  ! grep -q '"op":"-"}$' "$spark_input" || fail "the file has deletes; Spark takes a list of edges"
  spark_submit "$spark_input" "${job[@]}"
}

dev_test-spark() {
  need_spark
  BICLIQUE_BIN=$build/bin PYTHONPATH=$root/tests:$root/client/spark \
    python3 -W ignore::ResourceWarning -m unittest discover --start-directory "$root/tests/spark" --pattern '*_test.py' "$@"
}
