biclique_test(
  server_test
  SOURCES feed_test.cc group_encoder_test.cc process_test.cc rpc_index_test.cc rpc_read_test.cc
          rpc_write_test.cc storage_test.cc transcript.cc
  LIBRARIES biclique_server biclique_daemon_fixture)
add_dependencies(server_test bicliqued)
