# Everything installed finds the rest by relative paths, so the prefix can be moved.

include(CMakePackageConfigHelpers)

set(package_directory "${CMAKE_INSTALL_LIBDIR}/cmake/chimflow")
set(module_directory "${CMAKE_INSTALL_LIBDIR}/chimflow/modules")
set(generated "${PROJECT_BINARY_DIR}/package-files")
file(RELATIVE_PATH include_from_lib "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(TRANSFORM system_libraries PREPEND -l OUTPUT_VARIABLE private_libraries)
list(JOIN private_libraries " " private_libraries)

install(TARGETS chimflow chimflow_static EXPORT chimflow-targets)
install(EXPORT chimflow-targets NAMESPACE chimflow:: DESTINATION "${package_directory}")
install(FILES include/chimflow.h include/chimflow.hpp include/chimflow_precice.hpp
              fortran/chimflow.f90 fortran/chimflow_fixed.f90 fortran/chimflow.fi
        TYPE INCLUDE)
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/chimflow")

set(fortran_compiler "none")
if(CHIMFLOW_FORTRAN)
  set(fortran_compiler "${CMAKE_Fortran_COMPILER_ID} ${CMAKE_Fortran_COMPILER_VERSION}")
  install(TARGETS chimflow_fortran)
  install(DIRECTORY "${PROJECT_BINARY_DIR}/modules/" DESTINATION "${module_directory}")
  configure_file(cmake/chimflow-fortran.pc.in "${generated}/chimflow-fortran.pc" @ONLY)
  install(FILES "${generated}/chimflow-fortran.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endif()

configure_file(cmake/chimflow.pc.in "${generated}/chimflow.pc" @ONLY)
install(FILES "${generated}/chimflow.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

configure_package_config_file(cmake/chimflow-config.cmake.in "${generated}/chimflow-config.cmake"
  INSTALL_DESTINATION "${package_directory}"
  PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR module_directory)
write_basic_package_version_file("${generated}/chimflow-config-version.cmake"
  COMPATIBILITY AnyNewerVersion)
install(FILES "${generated}/chimflow-config.cmake" "${generated}/chimflow-config-version.cmake"
              cmake/chimflow-fortran.cmake
        DESTINATION "${package_directory}")
