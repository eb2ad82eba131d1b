# SPDX-License-Identifier: GPL-3.0-or-later

# Families register themselves, so adding one needs no edit here.
file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS *.cc)
file(GLOB block_sources CONFIGURE_DEPENDS gr/*.cc)
list(REMOVE_ITEM engine_sources ${block_sources})

# The engines are built without GNU Radio, so they cannot come to depend on it.
add_library(burstfec-engines OBJECT ${engine_sources})
target_include_directories(burstfec-engines PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(burstfec-engines PUBLIC hwy::hwy)
target_precompile_headers(burstfec-engines PRIVATE
  <algorithm> <array> <cmath> <complex> <deque> <functional> <map> <memory> <mutex> <numeric>
  <optional> <random> <sstream> <stdexcept> <string> <vector>
  $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:<immintrin.h$<ANGLE-R>>)
# Some files stay alone: a vector kernel includes itself once for each target, and the families and
# the receivers' parts give the same private names to different things.
set_target_properties(burstfec-engines PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS engine_sources)
  file(STRINGS ${source} alone REGEX "foreach_target|^const registration<")
  file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${source})
  get_filename_component(folder ${path} DIRECTORY)
  if(NOT alone AND NOT folder MATCHES "^(framing|modem|link/receiver)$")
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endif()
endforeach()
# SSSE3 serves only processors from before 2010, and the Viterbi kernel runs on NEON but not on SVE.
target_compile_definitions(burstfec-engines PRIVATE HWY_COMPILE_ALL_ATTAINABLE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
# Fused multiply-adds would make the vector paths round differently from the portable one.
target_compile_options(burstfec-engines PRIVATE -ffp-contract=off)
# These let the compiler vectorise roots and comparisons, and change no result.
target_compile_options(burstfec-engines PRIVATE -fno-math-errno -fno-trapping-math)
if(BURSTFEC_ENGINES_ONLY)
  return()
endif()

add_library(gnuradio-burstfec SHARED ${block_sources})
target_link_libraries(gnuradio-burstfec
  PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
  PRIVATE burstfec-engines)
target_compile_features(gnuradio-burstfec PUBLIC cxx_std_17)
target_include_directories(gnuradio-burstfec PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
set_target_properties(gnuradio-burstfec PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
if(SKBUILD)
  install(TARGETS gnuradio-burstfec LIBRARY DESTINATION ${GR_LIBRARY_DIR})
  return()
endif()
set_target_properties(gnuradio-burstfec PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

include(CMakePackageConfigHelpers)
set(package_dir ${GR_LIBRARY_DIR}/cmake/gnuradio-burstfec)
# As the soname says, each minor version may change the C++ interface.
write_basic_package_version_file(gnuradio-burstfecConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(TARGETS gnuradio-burstfec EXPORT burstfec LIBRARY DESTINATION ${GR_LIBRARY_DIR})
install(EXPORT burstfec FILE gnuradio-burstfecTargets.cmake NAMESPACE gnuradio:: DESTINATION ${package_dir})
install(FILES
  ${PROJECT_SOURCE_DIR}/cmake/gnuradio-burstfecConfig.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-burstfecConfigVersion.cmake
  DESTINATION ${package_dir})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ DESTINATION include)
