add_library(biclique_daemon_fixture ../support/daemon.cc)
biclique_target(biclique_daemon_fixture)
target_compile_options(biclique_daemon_fixture PRIVATE -O0)
target_compile_definitions(biclique_daemon_fixture
                           PRIVATE BICLIQUED_PROGRAM="$<TARGET_FILE:bicliqued>")
target_link_libraries(biclique_daemon_fixture PUBLIC biclique_process)

biclique_test(
  e2e_test
  SOURCES answers_test.cc background_test.cc cli_test.cc dense_test.cc files_test.cc
          first_steps_test.cc general_cli_test.cc keep_test.cc operator_test.cc
          overflow_test.cc past_test.cc position_test.cc ring_evidence_test.cc rings_test.cc stream_test.cc subscribing_test.cc
          watch_cli_test.cc window_test.cc
  LIBRARIES biclique_client biclique_daemon_fixture gRPC::grpc++ nlohmann_json::nlohmann_json)
target_compile_definitions(
  e2e_test PRIVATE BICLIQUE_PROGRAM="$<TARGET_FILE:biclique>"
                   BICLIQUE_DATA_DIR="${PROJECT_SOURCE_DIR}/../shared/data")
add_dependencies(e2e_test biclique bicliqued)
