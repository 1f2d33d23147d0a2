cmake_minimum_required(VERSION 3.25)
project(consumer C CXX)

if(BICLIQUE_GIT)
  include(FetchContent)
  FetchContent_Declare(biclique GIT_REPOSITORY ${BICLIQUE_GIT} GIT_TAG ${BICLIQUE_COMMIT})
  FetchContent_MakeAvailable(biclique)
else()
  find_package(biclique 1 REQUIRED)
endif()

add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE biclique::core biclique::client)
