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
                       PROPERTIES LABELS ${name} TIMEOUT 600)
endfunction()

add_library(biclique_oracle support/oracle.cc)
biclique_target(biclique_oracle)
# The brute force is most of the time of many tests, and is not what the sanitizers are for.
target_compile_options(biclique_oracle PRIVATE -O2 -fno-sanitize=all)

add_subdirectory(core)
add_subdirectory(server)
add_subdirectory(client)
add_subdirectory(e2e)
if(NOT sanitized)
  add_subdirectory(bench)
endif()
add_subdirectory(spark)
add_subdirectory(operations)
add_subdirectory(fuzz)

add_test(NAME demo_finds_the_ring
         COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/client/demo/demo.py
                 ${PROJECT_BINARY_DIR}/bin)
set_tests_properties(
  demo_finds_the_ring
  PROPERTIES LABELS demo TIMEOUT 300 PASS_REGULAR_EXPRESSION
             "opened.*20,000 edges.*ring [0-9]+: 16 x 12.*exact biclique in it.*ring1-bot.*Stopped the daemon")
