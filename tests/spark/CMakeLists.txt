# The tests that need Spark itself run through ./dev test-spark.
if(TARGET biclique-worker)
  add_test(NAME spark_worker COMMAND Python3::Interpreter -m unittest worker_test
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(spark_worker PROPERTIES LABELS spark TIMEOUT 300
                       ENVIRONMENT "BICLIQUE_BIN=${PROJECT_BINARY_DIR}/bin;BICLIQUE_SANITIZED=${sanitized}")
endif()
