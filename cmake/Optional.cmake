# Optional compilers and libraries. One that is missing or broken costs only what needs it.

# Sets `result` to whether a small program that uses `feature` builds and runs: see probe/. Another
# CMake process tries it, since find_package and enable_language end the configuration when they
# meet half an installation. Nothing is cached, so that installing or removing a package counts.
function(chimflow_probe result feature remedy)
  set(folder "${PROJECT_BINARY_DIR}/probes/${feature}")
  file(REMOVE_RECURSE "${folder}")

  # The probe looks where this project would, with the same compilers and options.
  get_cmake_property(names CACHE_VARIABLES)
  list(FILTER names INCLUDE REGEX
    "^(CMAKE_(C|CXX|Fortran)_(COMPILER|FLAGS)|CMAKE_EXE_LINKER_FLAGS|CMAKE_(PREFIX|INCLUDE|LIBRARY)_PATH|CMAKE_(TOOLCHAIN_FILE|MAKE_PROGRAM|SYSROOT)|CMAKE_DISABLE_FIND_PACKAGE_.*|(MPI|NLOPT|precice).*)$")
  set(settings "")
  foreach(name IN LISTS names)
    if(${name})
      string(APPEND settings "set(${name} [==[${${name}}]==] CACHE STRING \"\")\n")
    endif()
  endforeach()
  file(WRITE "${folder}/settings.cmake" "${settings}")

  execute_process(
    COMMAND "${CMAKE_COMMAND}" -G "${CMAKE_GENERATOR}" -C "${folder}/settings.cmake" -DFEATURE=${feature}
            -S "${PROJECT_SOURCE_DIR}/cmake/probe" -B "${folder}"
    RESULT_VARIABLE status OUTPUT_VARIABLE log ERROR_VARIABLE log)
  if(status EQUAL 0)
    execute_process(COMMAND "${CMAKE_COMMAND}" --build "${folder}"
      RESULT_VARIABLE status OUTPUT_VARIABLE log ERROR_VARIABLE log)
  endif()
  if(status EQUAL 0)
    set(${result} ON PARENT_SCOPE)
  else()
    set(${result} OFF PARENT_SCOPE)
    file(WRITE "${folder}/log" "${log}")
    message(STATUS "Going on without ${feature}: install ${remedy}, or see ${folder}/log")
  endif()
endfunction()
