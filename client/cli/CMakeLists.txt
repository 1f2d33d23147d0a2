file(GLOB page_files CONFIGURE_DEPENDS ui/page/*)
add_custom_command(
  OUTPUT page_files.cc
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/ui/page -DOUTPUT=page_files.cc -P
          ${CMAKE_CURRENT_SOURCE_DIR}/ui/embed.cmake
  DEPENDS ${page_files} ui/embed.cmake)
set_source_files_properties(page_files.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# The page's server waits for the daemon most of the time, and its JSON is slow to optimise.
add_library(biclique_ui OBJECT page_files.cc ui/group_answer.cc ui/group_list.cc ui/monitor.cc ui/page_api.cc
                               ui/search.cc ui/summaries.cc ui/timeline_answer.cc ui/web_server.cc)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
target_link_libraries(biclique_ui PUBLIC PkgConfig::utf8proc)
biclique_target(biclique_ui)
target_compile_options(biclique_ui PRIVATE ${optimise_less})

add_executable(
  biclique
  commands/alter.cc
  commands/apply.cc
  commands/backup.cc
  commands/command.cc
  commands/consume.cc
  commands/core.cc
  commands/cover.cc
  commands/create.cc
  commands/describe.cc
  commands/diff.cc
  commands/drop.cc
  commands/export.cc
  commands/generate.cc
  commands/graphs.cc
  commands/health.cc
  commands/ignore.cc
  commands/inspect.cc
  commands/list.cc
  commands/load.cc
  commands/maximum.cc
  commands/position.cc
  commands/publish.cc
  commands/replay.cc
  commands/rings.cc
  commands/rules.cc
  commands/show.cc
  commands/stats.cc
  commands/ui.cc
  commands/verify.cc
  commands/watch.cc
  connectors/bookmark.cc
  connectors/dead_letters.cc
  connectors/input_guard.cc
  connectors/intake.cc
  connectors/outbox.cc
  connectors/output_guard.cc
  connectors/publisher.cc
  connectors/record_parts.cc
  connectors/topic_layout.cc
  generator/generator.cc
  main.cc
  options/arguments.cc
  options/flags.cc
  options/graph_options.cc
  options/shared_flags.cc
  print/core_printer.cc
  print/csv.cc
  print/group_printer.cc
  print/output.cc
  print/picture.cc
  print/progress.cc
  print/ring_printer.cc
  print/watch_printer.cc
  source/daemon_source.cc
  source/file_source.cc
  source/sketch.cc)
biclique_target(biclique)
set_source_files_properties(options/flags.cc PROPERTIES COMPILE_OPTIONS "${optimise_less}")
set_source_files_properties(main.cc PROPERTIES COMPILE_DEFINITIONS
                                                   BICLIQUE_VERSION="${PROJECT_VERSION}")
target_link_libraries(
  biclique PRIVATE biclique_client biclique_core biclique_formats biclique_names biclique_proto)
include(static_libraries.cmake)
biclique_prefer_static_libraries(biclique)
find_package(OpenSSL REQUIRED)
target_link_libraries(
  biclique PRIVATE biclique_kafka biclique_ui PkgConfig::microhttpd CLI11::CLI11 nlohmann_json::nlohmann_json OpenSSL::Crypto
                   Threads::Threads absl::flat_hash_map absl::str_format absl::synchronization absl::time)

# Short runs on a file otherwise spend a tenth of their time in page faults. Sanitizers bring their
# own allocator.
find_library(BICLIQUE_MIMALLOC mimalloc)
if(BICLIQUE_MIMALLOC AND NOT sanitized)
  target_link_libraries(biclique PRIVATE ${BICLIQUE_MIMALLOC})
  set_property(SOURCE main.cc APPEND PROPERTY COMPILE_DEFINITIONS BICLIQUE_MIMALLOC)
endif()
