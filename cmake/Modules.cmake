# What the project's own code compiles with, and a user of the library does not.
add_library(barywave_internal INTERFACE)
target_include_directories(barywave_internal INTERFACE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(barywave_internal INTERFACE Eigen3::Eigen fmt::fmt OpenMP::OpenMP_CXX MPI::MPI_CXX Boost::headers)
target_compile_definitions(barywave_internal INTERFACE BARYWAVE_VERSION="${PROJECT_VERSION}" EIGEN_MAX_ALIGN_BYTES=16 BOOST_ALLOW_DEPRECATED_HEADERS)
target_compile_options(barywave_internal INTERFACE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno -fno-semantic-interposition -fvisibility-inlines-hidden
                                                   $<$<BOOL:${BARYWAVE_WERROR}>:-Werror>)
target_link_options(barywave_internal INTERFACE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/private_eigen.map)

# One static library from src/NAME, which sees the modules declared before it. Further arguments are
# outside libraries that this module alone uses.
function(barywave_module name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/${name}/*.cpp)
  add_library(barywave_${name} STATIC ${sources})
  target_include_directories(barywave_${name} PUBLIC ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(barywave_${name} PRIVATE barywave_internal ${ARGN})
  get_property(earlier GLOBAL PROPERTY barywave_modules)
  if(earlier)
    list(GET earlier -1 previous)
    target_link_libraries(barywave_${name} PUBLIC barywave_${previous})
  endif()
  barywave_precompile(barywave_${name})
  set_property(GLOBAL APPEND PROPERTY barywave_modules ${name})
endfunction()

function(barywave_precompile target)
  if(target STREQUAL "barywave_core")
    target_precompile_headers(${target} PRIVATE <Eigen/Dense> <Eigen/SparseCore> <fmt/format.h> <algorithm>
                              <filesystem> <functional> <map> <optional> <random> <ranges> <span>)
  else()
    target_precompile_headers(${target} REUSE_FROM barywave_core)
  endif()
endfunction()

# Gives a target the function source_fingerprint().
function(barywave_embed_source_fingerprint target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp src/*.hpp include/*.hpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/SourceFingerprint.cmake)
  set(output ${PROJECT_BINARY_DIR}/source_fingerprint.cpp)
  add_custom_command(OUTPUT ${output} DEPENDS ${sources} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOUTPUT=${output} -P ${script})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
  target_sources(${target} PRIVATE ${output})
endfunction()

# Fails the build where a module includes a later one.
function(barywave_check_layers)
  get_property(modules GLOBAL PROPERTY barywave_modules)
  list(JOIN modules "," modules)
  add_custom_target(layers ALL VERBATIM
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DMODULES=${modules},cli
            -P ${PROJECT_SOURCE_DIR}/cmake/CheckLayers.cmake)
endfunction()
