add_library(biclique_process ../support/process.cc)
biclique_target(biclique_process)
target_compile_options(biclique_process PRIVATE -O0)

biclique_test(
  client_test
  SOURCES containers_test.cc corpus_test.cc formats_test.cc hard_cases_test.cc
          load_edges_test.cc local_cli_test.cc meaning_test.cc reader_test.cc record_reader_test.cc retry_test.cc
  LIBRARIES biclique_client biclique_formats biclique_names biclique_process biclique_proto
            nlohmann_json::nlohmann_json)
target_compile_definitions(client_test PRIVATE BICLIQUE_PROGRAM="$<TARGET_FILE:biclique>"
                                               BICLIQUE_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}")
add_dependencies(client_test biclique)
