# The headers that are installed, and what each promises.

# The interface of the libraries. A program that uses these keeps working in every later release.
set(public_headers
    client/batch_writer.h client/client.h client/group_view.h client/names.h client/types.h
    client/watcher.h core/duration.h core/engine.h core/engine_view.h core/frozen_graph.h
    core/graph/labels.h core/graph_diff.h core/index/background_task.h core/options.h
    core/queries.h core/results.h core/ring.h core/stats.h core/types.h)

# Releases 1.0 and 1.1 installed these internals too, so what they declared keeps working. This
# list is closed.
set(kept_headers
    core/base/archive.h core/base/arena.h core/base/huge_array.h core/base/meter.h
    core/base/paged_array.h core/base/prefetch.h core/base/ragged_array.h core/base/scratch.h
    core/base/sort.h core/base/status_assign.h core/base/status_macros.h core/base/workers.h
    core/bicliques/biclique_index.h core/bicliques/bit_search.h core/bicliques/double_cover.h
    core/bicliques/enumerate.h core/bicliques/kernel.h core/bicliques/recompute.h
    core/bicliques/side_updater.h core/bicliques/sparse_search.h core/bicliques/star_search.h
    core/bicliques/stepwise.h core/cliques/batch_view.h core/cliques/bron_kerbosch.h
    core/cliques/clique_index.h core/cliques/edge_search.h core/cliques/enumerate.h
    core/cliques/subsumed.h core/cores/core_follower.h core/cores/core_index.h
    core/cores/core_tracker.h core/cores/demotion.h core/cores/layer.h core/cores/peeling.h
    core/cores/promotion.h core/graph/graph.h core/graph/image.h core/graph/journal.h
    core/graph/name_order.h core/graph/name_table.h core/graph/named_graph.h core/graph/window.h
    core/groups/detached_groups.h core/groups/group_indexes.h core/groups/group_tracker.h
    core/groups/listing.h core/groups/resume_pace.h core/index/published.h core/index/tracker.h
    core/maximum/dense_search.h core/maximum/largest_search.h core/maximum/leaders.h
    core/maximum/maximum_index.h core/maximum/maximum_tracker.h core/released/audit.h
    core/released/indexes.h core/released/listing.h core/released/rest.h core/rings/block.h
    core/rings/fitter.h core/rings/ring_book.h core/rings/ring_follower.h core/rings/ring_search.h
    core/rings/ring_tracker.h core/search/census.h core/search/collector.h core/search/matrix.h
    core/search/neighbor_sums.h core/search/plan.h core/search/signature_set.h
    core/search/star_matrix.h core/search/transients.h core/search/vertex_marks.h core/trackers.h)

# Every other header is private, and may change in any release. The private headers of the engine
# are installed only because kept ones include them.
file(GLOB_RECURSE installed_headers RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS core/*.h)
list(FILTER installed_headers EXCLUDE REGEX -inl)
list(APPEND installed_headers ${public_headers} ${kept_headers})
list(REMOVE_DUPLICATES installed_headers)
