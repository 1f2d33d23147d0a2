biclique_test(
  core_test
  SOURCES biclique_shapes_test.cc biclique_stream_test.cc engine_test.cc harness.cc
          signature_set_test.cc
  LIBRARIES biclique_core hwy::hwy)
