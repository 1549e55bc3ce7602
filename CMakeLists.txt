cmake_minimum_required(VERSION 3.18)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(chimflow VERSION ${version} LANGUAGES C
  DESCRIPTION "2D incompressible Navier-Stokes on moving overset meshes")

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(top_level ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Applies to hosts; the solver is always optimised" FORCE)
  endif()
else()
  set(top_level OFF)
endif()

# Inside another project, Fortran is built only if that project uses it.
if(top_level)
  include(CheckLanguage)
  check_language(Fortran)
endif()
if(CMAKE_Fortran_COMPILER)
  set(has_fortran ON)
else()
  set(has_fortran OFF)
endif()

option(CHIMFLOW_FORTRAN "Build the Fortran module" ${has_fortran})
option(CHIMFLOW_EXAMPLES "Build the example hosts and the tests" OFF)
option(CHIMFLOW_WERROR "Treat warnings in the examples and tests as errors" OFF)
set(CHIMFLOW_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

if(CHIMFLOW_FORTRAN)
  enable_language(Fortran)
endif()

include(GNUInstallDirs)
include(cmake/Libraries.cmake)
include(cmake/Install.cmake)
if(CHIMFLOW_EXAMPLES)
  enable_testing()
  include(cmake/Hosts.cmake)
endif()
