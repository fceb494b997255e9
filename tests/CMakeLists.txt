find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX /fuzz/)
add_executable(barywave_tests ${sources})
target_include_directories(barywave_tests PRIVATE .)
target_link_libraries(barywave_tests PRIVATE barywave_study barywave_internal GTest::gmock GTest::gtest_main Gmsh::Gmsh hwy::hwy)
target_compile_definitions(barywave_tests PRIVATE BARYWAVE_SOURCE="${PROJECT_SOURCE_DIR}")
target_compile_options(barywave_tests PRIVATE -O1)
target_precompile_headers(barywave_tests PRIVATE <Eigen/Geometry> <Eigen/SparseCore> <fmt/format.h> <gmock/gmock.h>)
gtest_discover_tests(barywave_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)

file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(file IN LISTS cli_tests)
  cmake_path(GET file STEM name)
  add_test(NAME command_line.${name} COMMAND ${BARYWAVE_PYTHON} -B -m pytest -q -p no:cacheprovider ${file})
  list(APPEND program_tests command_line.${name})
endforeach()
add_test(NAME python COMMAND ${BARYWAVE_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
add_test(NAME workbench COMMAND node --test tests/ WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/web)
set_tests_properties(${program_tests} python workbench PROPERTIES
                     ENVIRONMENT "BARYWAVE=$<TARGET_FILE:barywave_cli>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")

# Only built by ./dev fuzz, which has its own compiler; here the linter finds it.
add_library(barywave_fuzz OBJECT EXCLUDE_FROM_ALL fuzz/parsers.cpp)
target_link_libraries(barywave_fuzz PRIVATE barywave_internal)
