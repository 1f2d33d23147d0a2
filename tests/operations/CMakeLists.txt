add_library(fault_shim MODULE ../support/fault_shim.cc)
biclique_target(fault_shim)
target_compile_options(fault_shim PRIVATE -fno-sanitize=all)
target_link_options(fault_shim PRIVATE -fno-sanitize=all)

biclique_test(
  operations_test
  SOURCES access_test.cc damage_test.cc disk_test.cc history_test.cc overload_test.cc resources_test.cc
          torture_test.cc visibility_test.cc
  LIBRARIES biclique_client biclique_daemon_fixture biclique_rpc biclique_transcript
            nlohmann_json::nlohmann_json)
target_compile_definitions(
  operations_test PRIVATE BICLIQUE_PROGRAM="$<TARGET_FILE:biclique>"
                          BICLIQUE_FAULT_SHIM="$<TARGET_FILE:fault_shim>"
                          BICLIQUE_FIXTURES="${PROJECT_SOURCE_DIR}/tests/fixtures")
add_dependencies(operations_test biclique bicliqued fault_shim)
