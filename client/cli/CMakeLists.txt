add_executable(
  biclique
  command_line.cc
  core_printer.cc
  csv.cc
  flags.cc
  generator.cc
  graph_commands.cc
  group_printer.cc
  local.cc
  local_commands.cc
  main.cc
  operator_commands.cc
  output.cc
  picture.cc
  progress.cc
  read_commands.cc
  replay.cc
  show_command.cc
  watch_command.cc
  write_commands.cc)
biclique_target(biclique)
set_source_files_properties(main.cc PROPERTIES COMPILE_DEFINITIONS
                                                   BICLIQUE_VERSION="${PROJECT_VERSION}")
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
  set_property(SOURCE main.cc APPEND PROPERTY COMPILE_DEFINITIONS BICLIQUE_MIMALLOC)
endif()
