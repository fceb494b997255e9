find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(barywave_tests ${sources})
target_include_directories(barywave_tests PRIVATE .)
target_link_libraries(barywave_tests PRIVATE barywave barywave_internal GTest::gmock GTest::gtest_main Gmsh::Gmsh hwy::hwy)
target_compile_definitions(barywave_tests PRIVATE BARYWAVE_SOURCE="${PROJECT_SOURCE_DIR}")
target_compile_options(barywave_tests PRIVATE -O1)
target_precompile_headers(barywave_tests PRIVATE <Eigen/Geometry> <Eigen/SparseCore> <fmt/format.h> <gmock/gmock.h>)
gtest_discover_tests(barywave_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)

# The readers that judge our files belong to Debian's own Python, which need not be the first on PATH.
set(BARYWAVE_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python with pytest, h5py, scikit-rf and VTK")
add_test(NAME command_line COMMAND ${BARYWAVE_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/cli)
set_tests_properties(command_line PROPERTIES ENVIRONMENT BARYWAVE=$<TARGET_FILE:barywave_cli>)
