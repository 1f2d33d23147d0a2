add_executable(
  biclique
  commands/alter.cc
  commands/apply.cc
  commands/backup.cc
  commands/command.cc
  commands/consume.cc
  commands/core.cc
  commands/create.cc
  commands/describe.cc
  commands/drop.cc
  commands/export.cc
  commands/generate.cc
  commands/graphs.cc
  commands/health.cc
  commands/list.cc
  commands/load.cc
  commands/maximum.cc
  commands/position.cc
  commands/publish.cc
  commands/replay.cc
  commands/rings.cc
  commands/show.cc
  commands/stats.cc
  commands/verify.cc
  commands/watch.cc
  connectors/bookmark.cc
  connectors/intake.cc
  connectors/outbox.cc
  connectors/publisher.cc
  connectors/record_parts.cc
  generator/generator.cc
  main.cc
  options/flags.cc
  options/shared_flags.cc
  print/core_printer.cc
  print/csv.cc
  print/group_printer.cc
  print/info_printer.cc
  print/output.cc
  print/picture.cc
  print/progress.cc
  print/ring_printer.cc
  print/watch_printer.cc
  source/daemon_source.cc
  source/file_source.cc
  source/local.cc)
biclique_target(biclique)
set_source_files_properties(options/flags.cc PROPERTIES COMPILE_OPTIONS -O1) # CLI11 is slow to optimise.
set_source_files_properties(main.cc PROPERTIES COMPILE_DEFINITIONS
                                                   BICLIQUE_VERSION="${PROJECT_VERSION}")
target_link_libraries(
  biclique PRIVATE biclique_client biclique_core biclique_formats biclique_names biclique_proto)
include(static_libraries.cmake)
biclique_prefer_static_libraries(biclique)
find_package(OpenSSL REQUIRED)
target_link_libraries(
  biclique PRIVATE biclique_kafka CLI11::CLI11 nlohmann_json::nlohmann_json OpenSSL::Crypto
                   Threads::Threads absl::flat_hash_set absl::str_format absl::synchronization absl::time)

# Short runs on a file otherwise spend a tenth of their time in page faults. Sanitizers bring their
# own allocator.
find_library(BICLIQUE_MIMALLOC mimalloc)
if(BICLIQUE_MIMALLOC AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  target_link_libraries(biclique PRIVATE ${BICLIQUE_MIMALLOC})
  set_property(SOURCE main.cc APPEND PROPERTY COMPILE_DEFINITIONS BICLIQUE_MIMALLOC)
endif()
