add_library(
  biclique_core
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
  bicliques/row_classes.cc
  bicliques/row_packer.cc
  bicliques/side_updater.cc
  bicliques/sparse_search.cc
  bicliques/star_search.cc
  bicliques/stepwise.cc
  bicliques/wide_search.cc
  cliques/batch_view.cc
  cliques/bron_kerbosch.cc
  cliques/clique_index.cc
  cliques/edge_search.cc
  cliques/enumerate.cc
  cliques/subsumed.cc
  cores/core_follower.cc
  cores/core_index.cc
  cores/core_tracker.cc
  cores/demotion.cc
  cores/layer.cc
  cores/peeling.cc
  cores/promotion.cc
  cover/cells.cc
  cover/cover.cc
  cover/grower.cc
  cover/set_cover.cc
  duration.cc
  engine.cc
  engine_saving.cc
  engine_view.cc
  frozen_graph.cc
  graph/edge_archive.cc
  graph/edge_times.cc
  graph/graph.cc
  graph/journal.cc
  graph/labels.cc
  graph/name_order.cc
  graph/name_table.cc
  graph/named_graph.cc
  graph/undo.cc
  graph/window.cc
  graph_diff.cc
  groups/detached_groups.cc
  groups/group_indexes.cc
  groups/group_keeper.cc
  groups/group_tracker.cc
  groups/listing.cc
  groups/relisting.cc
  groups/resume_pace.cc
  groups/size_search.cc
  index/tracker.cc
  maximum/column_search.cc
  maximum/dense_search.cc
  maximum/largest_search.cc
  maximum/leaders.cc
  maximum/maximum_index.cc
  maximum/maximum_tracker.cc
  maximum/tabu_search.cc
  options.cc
  released/audit.cc
  released/indexes.cc
  rings/block.cc
  rings/closing.cc
  rings/fitter.cc
  rings/ring_book.cc
  rings/ring_follower.cc
  rings/ring_search.cc
  rings/ring_tracker.cc
  rings/timed_fitter.cc
  rings/timeline.cc
  rules/itemsets.cc
  rules/rules.cc
  search/collector.cc
  search/matrix.cc
  search/plan.cc
  search/signature_set.cc
  search/star_matrix.cc
  search/transients.cc
  search/vertex_marks.cc)
add_library(biclique::core ALIAS biclique_core)
biclique_target(biclique_core)
# SSSE3 has no population count, so it would gain nothing over the portable code. AVX3_DL has
# one for whole vectors.
target_compile_definitions(biclique_core PRIVATE HWY_DISABLED_TARGETS=HWY_SSSE3 HWY_WANT_AVX3_DL)
target_link_libraries(
  biclique_core
  PUBLIC absl::status absl::statusor absl::inlined_vector absl::flat_hash_map absl::flat_hash_set
         absl::function_ref
  PRIVATE absl::btree absl::cord absl::time hwy::hwy hwy::hwy_contrib TBB::tbb PkgConfig::sodium PkgConfig::xxhash)
if(sanitized)
  target_compile_options(biclique_core PRIVATE -O1)
endif()
set_source_files_properties(base/workers.cc PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
# Highway includes each of these again for every instruction set.
set_source_files_properties(
  bicliques/bit_search.cc bicliques/row_packer.cc bicliques/wide_search.cc cliques/bron_kerbosch.cc
  maximum/dense_search.cc search/vertex_marks.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

include(released/paths.cmake)
