biclique_test(
  core_test
  SOURCES biclique_shapes_test.cc biclique_stream_test.cc cores_test.cc engine_test.cc
          general_test.cc harness.cc keep_test.cc maximum_test.cc overflow_test.cc rings_test.cc
          signature_set_test.cc view_test.cc wide_test.cc
  LIBRARIES biclique_core hwy::hwy)
