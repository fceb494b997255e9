find_package(benchmark REQUIRED)
add_executable(dsi_benchmark dsi_benchmark.cpp)
target_link_libraries(dsi_benchmark PRIVATE barywave barywave_internal benchmark::benchmark)
target_compile_definitions(dsi_benchmark PRIVATE BARYWAVE_MESHES="${PROJECT_SOURCE_DIR}/meshes")
