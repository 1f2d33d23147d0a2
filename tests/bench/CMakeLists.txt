add_custom_target(bench_programs DEPENDS biclique bicliqued)
function(biclique_bench name)
  add_executable(bench_${name} ${name}.cc)
  biclique_target(bench_${name})
  target_link_libraries(bench_${name} PRIVATE ${ARGN} absl::str_format absl::strings)
  add_dependencies(bench_programs bench_${name})
endfunction()
biclique_bench(baselines biclique_core biclique_formats)
biclique_bench(crowd biclique_proto absl::status)
biclique_bench(failover biclique_client)
biclique_bench(given biclique_client biclique_formats)
biclique_bench(latency biclique_client biclique_formats RocksDB::rocksdb-shared)
biclique_bench(readers biclique_client)
biclique_bench(subscriber biclique_client)

add_test(NAME bench_harness COMMAND Python3::Interpreter -m unittest bench.harness_test
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests)
set_tests_properties(bench_harness PROPERTIES LABELS bench TIMEOUT 300
                     ENVIRONMENT BICLIQUE_BIN=${PROJECT_BINARY_DIR}/bin)
