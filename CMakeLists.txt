cmake_minimum_required(VERSION 3.25)
# C is for the sake of VTK's and HDF5's package files.
project(barywave VERSION 0.1.0 LANGUAGES C CXX)

option(BARYWAVE_TESTS "Build the tests and benchmarks" ON)
option(BARYWAVE_WERROR "Treat compiler warnings as errors" OFF)
option(BARYWAVE_PYTHON_MODULE "Build the Python module, where pybind11 is found" ON)
option(BARYWAVE_NUMERICS_ONLY "Build only the first modules, which need no Gmsh, VTK or HDF5; ./dev does so while it installs those" OFF)
# Debian's modules belong to its own Python, which need not be the first on PATH.
set(BARYWAVE_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python for the module and the tests")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)
include(cmake/StrokeFont.cmake)
include(cmake/Templates.cmake)

# Data flows down these lists: a module may include only those before it.
barywave_module(core)
barywave_module(model)
barywave_module(mesh Boost::headers METIS::METIS)
barywave_module(hodge)
barywave_module(grid)
barywave_module(physics)
barywave_module(engine hwy::hwy)

# Highway includes a kernel's file once for each instruction set.
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS src/engine/*/kernel.cpp)
# Those between the baseline and AVX2 would add little but time to the build. Arrays cannot hold SVE's registers.
set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_DEFINITIONS
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
if(BARYWAVE_NUMERICS_ONLY)
  return()
endif()

barywave_module(analysis)
barywave_module(layout Clipper::Clipper nlohmann_json::nlohmann_json)
barywave_embed_stroke_font(barywave_layout)
barywave_module(cad OpenCASCADE::OpenCASCADE)
barywave_module(geometry Gmsh::Gmsh seccomp::seccomp VTK::IOXML VTK::CommonDataModel)
barywave_module(io tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json HDF5::HDF5 VTK::IOXML VTK::CommonDataModel)
barywave_module(solver)
barywave_embed_source_fingerprint(barywave_solver)
barywave_module(study)
barywave_embed_templates(barywave_study)

include(cmake/Fronts.cmake)
barywave_check_layers()
# No run spends measurable time in these, and they compile a third faster so.
foreach(target IN ITEMS model cad study workbench cli)
  target_compile_options(barywave_${target} PRIVATE -O1)
endforeach()
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()

if(BARYWAVE_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(validation/benchmarks)
endif()
