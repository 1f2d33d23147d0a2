add_library(biclique_core INTERFACE)
target_link_libraries(biclique_core INTERFACE absl::status absl::statusor absl::inlined_vector)
