biclique_test(
  core_test
  SOURCES biclique_shapes_test.cc biclique_stream_test.cc cores_test.cc cover_test.cc engine_test.cc
          general_test.cc harness.cc keep_test.cc maximum_test.cc overflow_test.cc past_test.cc
          rings_in_time_test.cc rings_test.cc rules_test.cc
          signature_set_test.cc view_test.cc wide_test.cc
  LIBRARIES biclique_core hwy::hwy)

# `./dev test-package` builds them against the installed headers too.
foreach(program release_1_0 release_1_1)
  add_executable(${program} ../package/consumer/${program}.cc)
  target_compile_options(${program} PRIVATE -O0)
  target_link_libraries(${program} PRIVATE biclique::core biclique::client)
  add_test(NAME ${program} COMMAND ${program})
endforeach()
