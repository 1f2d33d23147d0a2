add_library(biclique_transcript transcript.cc)
biclique_target(biclique_transcript)
target_compile_options(biclique_transcript PRIVATE -O0)
target_link_libraries(biclique_transcript PUBLIC biclique_proto biclique_oracle GTest::gmock)

# These need no gRPC, and so also run under ThreadSanitizer.
biclique_test(
  hosted_test
  SOURCES background_test.cc change_encoder_test.cc feed_test.cc group_encoder_test.cc
          history_test.cc net_watch_test.cc notices_test.cc replica_test.cc scheduler_test.cc
          storage_test.cc
  LIBRARIES biclique_replica biclique_process biclique_transcript)

biclique_test(
  server_test
  SOURCES process_test.cc rpc_index_test.cc rpc_read_test.cc rpc_write_test.cc
  LIBRARIES biclique_server biclique_daemon_fixture biclique_transcript)
add_dependencies(server_test bicliqued)
