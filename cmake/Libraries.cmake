# The shared, static and Fortran libraries.

find_program(CHIMFLOW_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT CHIMFLOW_CARGO)
  message(FATAL_ERROR "chimflow needs cargo to build: install Rust (https://rustup.rs), "
                      "or use a binary tarball, which needs none.")
endif()

# Cargo knows best what is stale, so it always runs.
set(archive "${CHIMFLOW_CARGO_TARGET_DIR}/release/libchimflow.a")
add_custom_target(chimflow_cargo
  COMMAND "${CHIMFLOW_CARGO}" build --release --locked --lib --target-dir "${CHIMFLOW_CARGO_TARGET_DIR}"
  BYPRODUCTS "${archive}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

set(object "${PROJECT_BINARY_DIR}/chimflow.o")
add_custom_command(OUTPUT "${object}"
  COMMAND "${CMAKE_COMMAND}" -E env "LD=${CMAKE_LINKER}" "OBJCOPY=${CMAKE_OBJCOPY}"
          sh scripts/prelink.sh "${archive}" "${object}"
  DEPENDS "${archive}" "${PROJECT_SOURCE_DIR}/scripts/prelink.sh" "${PROJECT_SOURCE_DIR}/include/chimflow.h"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  VERBATIM)
# One target makes the object, so that the two libraries do not race to.
add_custom_target(chimflow_object DEPENDS "${object}")
add_dependencies(chimflow_object chimflow_cargo)

set(system_libraries m pthread dl rt util)

add_library(chimflow SHARED "${object}")
add_library(chimflow_static STATIC "${object}")
foreach(library chimflow chimflow_static)
  add_dependencies(${library} chimflow_object)
  set_target_properties(${library} PROPERTIES
    LINKER_LANGUAGE C
    OUTPUT_NAME chimflow
    ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib"
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
  target_include_directories(${library} INTERFACE
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  target_link_libraries(${library} PRIVATE ${system_libraries})
endforeach()
# The ABI only grows, so the SONAME does not follow the version.
set_target_properties(chimflow PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_options(chimflow PRIVATE LINKER:--no-undefined LINKER:--gc-sections LINKER:--as-needed)
set_target_properties(chimflow_static PROPERTIES EXPORT_NAME static)
add_library(chimflow::chimflow ALIAS chimflow)
add_library(chimflow::static ALIAS chimflow_static)

if(CHIMFLOW_FORTRAN)
  include(cmake/chimflow-fortran.cmake)
  chimflow_build_fortran("${PROJECT_SOURCE_DIR}/fortran" "${PROJECT_BINARY_DIR}/modules")
  set_target_properties(chimflow_fortran PROPERTIES ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
  chimflow_offer_fortran(chimflow_fortran)
endif()
