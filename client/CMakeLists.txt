add_library(biclique_names names.cc)
biclique_target(biclique_names)
target_link_libraries(biclique_names PUBLIC absl::status PRIVATE absl::strings)

add_library(biclique_formats formats/edge_list.cc formats/fields.cc formats/line_reader.cc
                             formats/reader.cc)
biclique_target(biclique_formats)
target_link_libraries(biclique_formats PUBLIC absl::statusor PRIVATE biclique_names absl::strings)

add_library(biclique_client client.cc internal/connection.cc internal/group_decoder.cc
                            internal/wire.cc watch.cc writes.cc)
add_library(biclique::client ALIAS biclique_client)
biclique_target(biclique_client)
# Vectorises the bounds check of every member.
set_source_files_properties(internal/group_decoder.cc PROPERTIES COMPILE_OPTIONS -ftree-vectorize)
target_link_libraries(
  biclique_client
  PUBLIC absl::function_ref absl::statusor
  PRIVATE biclique_names biclique_proto absl::strings absl::time)

add_executable(
  biclique
  cli/command_line.cc
  cli/core_printer.cc
  cli/flags.cc
  cli/generator.cc
  cli/graph_commands.cc
  cli/group_printer.cc
  cli/local_commands.cc
  cli/main.cc
  cli/output.cc
  cli/progress.cc
  cli/read_commands.cc
  cli/write_commands.cc)
biclique_target(biclique)
set_source_files_properties(cli/main.cc PROPERTIES COMPILE_DEFINITIONS
                                                   BICLIQUE_VERSION="${PROJECT_VERSION}")
# These run once, and take long to optimise.
set_source_files_properties(cli/command_line.cc cli/flags.cc PROPERTIES COMPILE_OPTIONS -O0)
target_link_libraries(
  biclique PRIVATE biclique_client biclique_core biclique_formats biclique_names biclique_proto)
include(static_libraries.cmake)
biclique_prefer_static_libraries(biclique)
target_link_libraries(biclique PRIVATE CLI11::CLI11 Threads::Threads absl::flat_hash_set
                                       absl::str_format absl::synchronization absl::time)

# Short runs on a file otherwise spend a tenth of their time in page faults. Sanitizers bring their
# own allocator.
find_library(BICLIQUE_MIMALLOC mimalloc)
if(BICLIQUE_MIMALLOC AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  target_link_libraries(biclique PRIVATE ${BICLIQUE_MIMALLOC})
  set_property(SOURCE cli/main.cc APPEND PROPERTY COMPILE_DEFINITIONS BICLIQUE_MIMALLOC)
endif()
