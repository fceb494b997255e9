# The shared library, the program with its workbench, and the Python module.

# Users link this one, which hides the libraries that it needs.
get_property(modules GLOBAL PROPERTY barywave_modules)
list(TRANSFORM modules REPLACE "(.+)" "$<TARGET_OBJECTS:barywave_\\1>" OUTPUT_VARIABLE objects)
add_library(barywave SHARED ${objects})
target_link_libraries(barywave PRIVATE barywave_study)
target_include_directories(barywave PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(barywave PUBLIC cxx_std_20)
set_target_properties(barywave PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
add_library(barywave::barywave ALIAS barywave)

# ./dev builds the page into this folder. Without it the files are empty, and `barywave serve` says so.
set(page ${PROJECT_BINARY_DIR}/web/index.html ${PROJECT_BINARY_DIR}/web/app.js ${PROJECT_BINARY_DIR}/web/app.css)
foreach(file IN LISTS page)
  if(NOT EXISTS ${file})
    file(WRITE ${file} "")
  endif()
endforeach()
barywave_module(workbench nlohmann_json::nlohmann_json PkgConfig::httplib)
set_target_properties(barywave_workbench PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
set_source_files_properties(src/workbench/page.cpp PROPERTIES OBJECT_DEPENDS "${page}" SKIP_UNITY_BUILD_INCLUSION ON
                                                              COMPILE_DEFINITIONS BARYWAVE_PAGE="${PROJECT_BINARY_DIR}/web")

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.cpp)
add_executable(barywave_cli ${cli_sources})
target_link_libraries(barywave_cli PRIVATE barywave_workbench barywave_internal CLI11::CLI11)
set_target_properties(barywave_cli PROPERTIES OUTPUT_NAME barywave)

if(BARYWAVE_PYTHON_MODULE)
  set(Python_EXECUTABLE ${BARYWAVE_PYTHON})
  find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
  find_package(pybind11 QUIET CONFIG)
endif()
if(Python_FOUND AND pybind11_FOUND)
  pybind11_add_module(barywave_python NO_EXTRAS python/module.cpp)
  target_link_libraries(barywave_python PRIVATE barywave barywave_internal)
  set_target_properties(barywave_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/barywave)
  file(GLOB python_files CONFIGURE_DEPENDS python/barywave/*.py python/barywave/*.pyi python/barywave/py.typed)
  foreach(file IN LISTS python_files)
    cmake_path(GET file FILENAME name)
    configure_file(${file} python/barywave/${name} COPYONLY)
  endforeach()
endif()
