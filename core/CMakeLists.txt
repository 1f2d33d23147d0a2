add_library(
  biclique_core
  audit.cc
  base/archive.cc
  base/meter.cc
  base/sort.cc
  base/workers.cc
  bicliques/biclique_index.cc
  bicliques/bit_search.cc
  bicliques/double_cover.cc
  bicliques/enumerate.cc
  bicliques/kernel.cc
  bicliques/recompute.cc
  bicliques/side_updater.cc
  bicliques/sparse_search.cc
  bicliques/star_search.cc
  bicliques/stepwise.cc
  cliques/batch_view.cc
  cliques/bron_kerbosch.cc
  cliques/clique_index.cc
  cliques/edge_search.cc
  cliques/enumerate.cc
  cliques/subsumed.cc
  cores/core_index.cc
  cores/demotion.cc
  cores/layer.cc
  cores/peeling.cc
  cores/promotion.cc
  duration.cc
  engine.cc
  frozen_graph.cc
  graph/collector.cc
  graph/graph.cc
  graph/labels.cc
  graph/matrix.cc
  graph/named_graph.cc
  graph/plan.cc
  graph/signature_set.cc
  graph/star_matrix.cc
  graph/transients.cc
  graph/vertex_marks.cc
  graph/window.cc
  indexes.cc
  listing.cc
  maximum/dense_search.cc
  maximum/largest_search.cc
  maximum/leaders.cc
  maximum/maximum_index.cc
  options.cc)
add_library(biclique::core ALIAS biclique_core)
biclique_target(biclique_core)
# SSSE3 has no population count, so it would gain nothing over the portable code.
target_compile_definitions(biclique_core PRIVATE HWY_DISABLED_TARGETS=HWY_SSSE3)
target_link_libraries(
  biclique_core
  PUBLIC absl::status absl::statusor absl::inlined_vector absl::flat_hash_set absl::function_ref
  PRIVATE absl::btree absl::flat_hash_map absl::time hwy::hwy hwy::hwy_contrib TBB::tbb PkgConfig::sodium PkgConfig::xxhash)
set_source_files_properties(base/workers.cc PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
