# `cpack` makes a tarball, which unpacks anywhere, and a .deb.

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_PACKAGE_NAME gnomon)
set(CPACK_PACKAGE_VENDOR Gnomon)
set(CPACK_PACKAGE_CONTACT "The Gnomon project")
set(CPACK_PACKAGE_FILE_NAME gnomon-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_DESCRIPTION
  "Solvers for ODEs, DAEs and nonlinear systems, for programs written against SUNDIALS.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_LIST_DIR}/PackageLayout.cmake)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The CMake package looks for the headers of these.
set(CPACK_DEBIAN_PACKAGE_DEPENDS libc6-dev)
if(ENABLE_KLU)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libsuitesparse-dev")
endif()
if(ENABLE_MPI)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", mpi-default-dev")
endif()

include(CPack)
