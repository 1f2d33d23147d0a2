add_library(biclique_names names.cc)
biclique_target(biclique_names)
target_link_libraries(biclique_names PUBLIC absl::status PRIVATE absl::strings)

add_library(biclique_client answers.cc client.cc connection.cc credentials.cc endpoint.cc
                            group_decoder.cc queries.cc watch.cc wire.cc writes.cc)
add_library(biclique::client ALIAS biclique_client)
biclique_target(biclique_client)
# Vectorises the bounds check of every member.
set_source_files_properties(group_decoder.cc PROPERTIES COMPILE_OPTIONS -ftree-vectorize)
target_link_libraries(
  biclique_client
  PUBLIC absl::function_ref absl::statusor
  PRIVATE biclique_names biclique_messages absl::strings absl::time)
