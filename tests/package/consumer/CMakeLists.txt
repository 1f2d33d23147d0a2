cmake_minimum_required(VERSION 3.25)
project(consumer C CXX)

if(BICLIQUE_GIT)
  include(FetchContent)
  FetchContent_Declare(biclique GIT_REPOSITORY ${BICLIQUE_GIT} GIT_TAG ${BICLIQUE_COMMIT})
  FetchContent_MakeAvailable(biclique)
  # Parsing the libraries' headers for each source would be most of this test's time.
  target_precompile_headers(
    biclique_core PRIVATE <algorithm> <chrono> <functional> <mutex> <absl/status/statusor.h>
    <absl/container/flat_hash_map.h> <absl/container/flat_hash_set.h>)
  target_precompile_headers(biclique_client PRIVATE <biclique/v1/biclique.grpc.pb.h>)
else()
  find_package(biclique 1 REQUIRED)
endif()

add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE biclique::core biclique::client)

if(NOT BICLIQUE_GIT)
  foreach(program release_1_0 release_1_1 release_1_2)
    add_executable(${program} ${program}.cc)
    target_link_libraries(${program} PRIVATE biclique::core biclique::client)
  endforeach()
endif()
