add_library(biclique_formats edge_list.cc fields.cc json_lines.cc
                             line_reader.cc reader.cc)
biclique_target(biclique_formats)
target_link_libraries(biclique_formats PUBLIC absl::statusor PRIVATE biclique_names absl::strings
                                                                 nlohmann_json::nlohmann_json)
