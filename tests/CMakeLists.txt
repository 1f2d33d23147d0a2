find_package(GTest CONFIG REQUIRED)
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
include(GoogleTest)

# biclique_test(NAME SOURCES file... LIBRARIES target...) builds one GoogleTest program. Its tests
# carry NAME as their ctest label.
function(biclique_test name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  biclique_target(${name})
  # Tests spend longer compiling than running.
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} biclique_oracle GTest::gmock_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES LABELS ${name} TIMEOUT 300)
endfunction()

add_library(biclique_oracle support/oracle.cc)
biclique_target(biclique_oracle)

add_subdirectory(core)
add_subdirectory(server)
add_subdirectory(client)
add_subdirectory(e2e)
add_subdirectory(bench)
add_subdirectory(spark)
add_subdirectory(operations)
add_subdirectory(fuzz)
