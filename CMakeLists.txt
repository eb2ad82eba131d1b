# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.19)
set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug, Release or RelWithDebInfo")
project(gr-burstfec VERSION 0.2.0 LANGUAGES CXX C
  DESCRIPTION "Burst-error-correcting codes for GNU Radio")
option(BURSTFEC_ENGINES_ONLY "Build only the engines and their test, without GNU Radio" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Shared headers take most of the compiler's time, so they are precompiled, and a folder's files are
# compiled as one unit. CMake's switch for the first turns off both, as clang-tidy needs.
if(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

find_package(hwy 1.0.3 REQUIRED)
add_compile_options(-Wall -Wextra)
if(BURSTFEC_ENGINES_ONLY)
  add_subdirectory(lib)
  add_subdirectory(tests/native)
  return()
endif()

set(python_dir_given "${GR_PYTHON_DIR}")
# GNU Radio's package would otherwise demand Boost's test library.
set(ENABLE_TESTING OFF CACHE BOOL "")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec)

# A wheel keeps the library inside the package, and has no use for the C++ headers.
set(data_dir share)
if(SKBUILD)
  set(GR_PYTHON_DIR .)
  set(GR_LIBRARY_DIR gnuradio/burstfec)
  set(data_dir ${SKBUILD_DATA_DIR}/share)
endif()

if(ENABLE_PYTHON AND NOT CMAKE_CROSSCOMPILING)
  include(cmake/check_python.cmake)
endif()
add_subdirectory(lib)
add_subdirectory(tests/native EXCLUDE_FROM_ALL)
if(ENABLE_PYTHON)
  add_subdirectory(python/burstfec)
  install(DIRECTORY grc/ DESTINATION ${data_dir}/gnuradio/grc/blocks FILES_MATCHING PATTERN "*.yml")
  install(DIRECTORY examples/ DESTINATION ${data_dir}/gnuradio/examples/burstfec)
endif()
install(FILES CHANGELOG.md LICENSE MANIFEST.md DESTINATION ${data_dir}/doc/gr-burstfec)

add_custom_target(uninstall
  COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
          -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake)
include(cmake/debian_package.cmake)
