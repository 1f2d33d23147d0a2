add_executable(bench_subscriber subscriber.cc)
biclique_target(bench_subscriber)
target_link_libraries(bench_subscriber PRIVATE biclique::client absl::str_format absl::strings)

add_executable(bench_crowd crowd.cc)
biclique_target(bench_crowd)
target_link_libraries(bench_crowd PRIVATE biclique_proto absl::str_format absl::strings)

add_test(NAME bench_harness COMMAND Python3::Interpreter -m unittest bench.harness_test
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests)
set_tests_properties(bench_harness PROPERTIES LABELS bench TIMEOUT 300
                     ENVIRONMENT BICLIQUE_BIN=${PROJECT_BINARY_DIR}/bin)

add_test(NAME demo_finds_the_ring
         COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/deploy/dev/demo.py
                 ${PROJECT_BINARY_DIR}/bin)
set_tests_properties(
  demo_finds_the_ring
  PROPERTIES LABELS demo TIMEOUT 300 PASS_REGULAR_EXPRESSION
             "20,000 edges.*Stopped the daemon.*maximum biclique is 12 x 8, .*ring1-bot12")
