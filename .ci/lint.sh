# shellcheck shell=bash
# `./dev lint` and `./dev format`. A tool is installed and run only if it has a file to read.

: "${root:?}" "${venv:?}" "${build:?}"

# select_files [PATH...] enters the project root and sorts the files at these paths, by default
# the whole project, into the arrays cpp, python, shell, proto, docker and page.
select_files() {
  local path paths=()
  for path; do
    [[ -e $path ]] || fail "no such file: $path"
    paths+=("$(realpath --relative-to="$root" -- "$path")")
  done
  cd "$root" || exit
  cpp=() python=() shell=() proto=() docker=() page=()
  while IFS= read -r -d '' path; do
    path=${path#./}
    case $path in
      *.cc | *.h) cpp+=("$path") ;;
      *.py | *.pyi) python+=("$path") ;;
      *.proto) proto+=("$path") ;;
      *.js | *.css | *.html) page+=("$root/$path") ;;
      Dockerfile) docker+=("$path") ;;
      *.sh) shell+=("$path") ;;
      *) if [[ -x $path ]] && head -n 1 "$path" | grep -qE '^#!.*\b(ba)?sh$'; then
        shell+=("$path")
      fi ;;
    esac
  done < <(find "${paths[@]:-.}" -type d \( -name .git -o -name '.venv*' -o -name .conda -o -name '.*_cache' -o -name node_modules \
    -o -name build -o -path './build*' -o -path '*python/src/biclique/v1' \) -prune -o -type f -print0 | sort -z)

  ((${#cpp[@]} == 0)) || need_packages clang-format-19
  ((${#python[@]} + ${#proto[@]} + ${#docker[@]} == 0)) || need_python_tools
  ((${#page[@]} == 0)) || need_page_tools
}

need_page_tools() {
  need_node_modules "$root/client/cli/ui"
  need_node_modules "$root/client/examples/node"
}

# node_tool FOLDER NAME ARG... runs one of the page's checkers in that folder of client/.
node_tool() { (cd "$root/client/$1" && "$root/client/cli/ui/node_modules/.bin/$2" "${@:3}"); }

# check NAME COMMAND... runs one linter and notes a failure, so that one run shows every finding.
check() {
  say "$1"
  "${@:2}" || failed+=("$1")
}

# Runs mypy on the Python source. The Spark job is checked against Spark's own environment.
check_types() {
  local path plain=() spark=() client=false mypy=("$venv/bin/mypy" --no-error-summary)
  for path in "${python[@]}"; do
    case $path in
      *_test.py | tests/kafka/* | tests/page/*) ;;
      client/python/src/* | client/examples/*) client=true ;;
      client/spark/* | tests/spark/session.py) spark+=("$path") ;;
      *) plain+=("$path") ;;
    esac
  done
  ((${#plain[@]} == 0)) || check mypy "${mypy[@]}" "${plain[@]}"
  if $client; then
    need_packages protobuf-compiler
    protoc -I proto --pyi_out=client/python/src biclique/v1/biclique.proto
    check "mypy, client" "${mypy[@]}" --python-version 3.10 client/python/src/biclique/*.py \
      client/examples/*/*.py
  fi
  ((${#spark[@]})) || return 0
  need_pyspark
  check "mypy, Spark" "${mypy[@]}" --python-executable "$root/.venv-spark/bin/python" "${spark[@]}"
}

dev_lint() {
  local failed=()
  select_files "$@"
  if ((${#shell[@]})); then
    need_packages shellcheck
    check shellcheck shellcheck --external-sources "${shell[@]}"
  fi
  if ((${#python[@]})); then
    check "ruff format" "$venv/bin/ruff" format --quiet --diff "${python[@]}"
    check ruff "$venv/bin/ruff" check --quiet "${python[@]}"
    check_types
  fi
  if ((${#proto[@]})); then
    check "buf format" "$venv/bin/buf" format --diff --exit-code "${proto[@]/#/--path=}"
    check "buf lint" "$venv/bin/buf" lint proto
    check "buf breaking" "$venv/bin/buf" breaking proto --against tests/fixtures/api-1.binpb
  fi
  if ((${#page[@]})); then
    check prettier node_tool cli/ui prettier --check --log-level warn "${page[@]}"
    local folder
    for folder in cli/ui examples/node; do
      check "eslint, $folder" node_tool "$folder" eslint --max-warnings 0 \
        --config "$root/client/cli/ui/eslint.config.js" .
      check "tsc, $folder" node_tool "$folder" tsc
    done
  fi
  ((${#docker[@]} == 0)) || check hadolint "$venv/bin/hadolint" "${docker[@]}"
  if ((${#cpp[@]})); then
    check clang-format clang-format-19 --dry-run --Werror "${cpp[@]}"
    need_packages clang-tidy-22 python3
    check layers python3 .ci/layers.py "${cpp[@]}"
    configure BICLIQUE_BUILD_TESTS=ON
    local generated
    mapfile -t generated < <(ninja -C "$build" -t targets all | grep -oE '^[^/:][^:]*\.pb\.h')
    compile "${generated[@]}"
    check clang-tidy python3 .ci/tidy.py --build "$build" --jobs "$(job_count)" "${cpp[@]}"
  fi
  ((${#failed[@]} == 0)) || fail "failed:$(printf ' [%s]' "${failed[@]}"); ./dev format mends layout"
  say "no findings in $((${#cpp[@]} + ${#python[@]} + ${#shell[@]} + ${#proto[@]} + ${#page[@]})) files"
}

dev_format() {
  select_files "$@"
  ((${#cpp[@]} == 0)) || clang-format-19 -i "${cpp[@]}"
  ((${#proto[@]} == 0)) || "$venv/bin/buf" format --write "${proto[@]/#/--path=}"
  ((${#page[@]} == 0)) || node_tool cli/ui prettier --write --log-level warn "${page[@]}"
  if ((${#python[@]})); then
    "$venv/bin/ruff" check --quiet --select I --fix "${python[@]}"
    "$venv/bin/ruff" format --quiet "${python[@]}"
  fi
}
