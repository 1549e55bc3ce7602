# The Fortran targets, for the source tree and for the installed package alike.

# Compiles the bindings in `sources` into the target chimflow_fortran.
function(chimflow_build_fortran sources modules)
  add_library(chimflow_fortran STATIC "${sources}/chimflow.f90" "${sources}/chimflow_fixed.f90")
  file(MAKE_DIRECTORY "${modules}")
  set_target_properties(chimflow_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY "${modules}"
    POSITION_INDEPENDENT_CODE ON)
  target_include_directories(chimflow_fortran INTERFACE "${modules}" "${sources}")
endfunction()

# Pairs the `bindings` with the shared library as chimflow::fortran, and with the static one as
# chimflow::fortran_static.
function(chimflow_offer_fortran bindings)
  set(names fortran fortran_static)
  set(cores chimflow static)
  if(PROJECT_NAME STREQUAL chimflow)
    set(scope GLOBAL)
  else()
    set(scope "")
  endif()
  foreach(name core IN ZIP_LISTS names cores)
    add_library(chimflow::${name} INTERFACE IMPORTED ${scope})
    set_target_properties(chimflow::${name} PROPERTIES
      INTERFACE_LINK_LIBRARIES "${bindings};chimflow::${core}")
  endforeach()
endfunction()
