# Turns SUNDIALS' options into `build_options` and `build_environment` for `cargo xtask install`,
# and stops at any that Gnomon cannot honour.

function(refuse option reason)
  message(FATAL_ERROR "Gnomon cannot honour ${option}=${${option}}: ${reason}.")
endfunction()

# Refuses an option that is set to anything but `pattern`.
function(allow_only option pattern reason)
  string(TOLOWER "${${option}}" value)
  if(NOT value MATCHES "^(${pattern})?$")
    refuse(${option} "${reason}")
  endif()
endfunction()

if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux" OR CMAKE_CROSSCOMPILING)
  refuse(CMAKE_SYSTEM_NAME "it builds on Linux, for the machine's own architecture")
endif()

foreach(library IN ITEMS ADIAK CALIPER CUDA GINKGO HIP HYPRE KOKKOS KOKKOS_KERNELS MAGMA ONEMKL
    OPENMP_DEVICE PETSC RAJA SUPERLUDIST SUPERLUMT SYCL TRILINOS XBRAID)
  if(ENABLE_${library})
    refuse(ENABLE_${library} "it has no adapter for ${library}")
  endif()
endforeach()
if(SUNDIALS_BUILD_PACKAGE_FUSED_KERNELS)
  refuse(SUNDIALS_BUILD_PACKAGE_FUSED_KERNELS "it has no GPU kernels")
endif()
if(SUNDIALS_BUILD_WITH_PROFILING)
  refuse(SUNDIALS_BUILD_WITH_PROFILING "the variable SUNPROFILER_PRINT turns the profiler on at run time")
endif()

set(SUNDIALS_INDEX_SIZE 64 CACHE STRING "The bits of sunindextype: 32 or 64")
allow_only(SUNDIALS_INDEX_SIZE "32|64" "indices have 32 or 64 bits")
allow_only(SUNDIALS_INDEX_TYPE "int${SUNDIALS_INDEX_SIZE}_t" "SUNDIALS_INDEX_SIZE decides the type")
allow_only(SUNDIALS_COUNTER_TYPE "long|long int" "counters are of type long")
allow_only(SUNDIALS_PRECISION "double" "it computes in double precision")
allow_only(SUNDIALS_LOGGING_LEVEL "2" "the variable SUNLOGGER_LEVEL sets the level at run time")

# What these ask for is in every build. Reading them tells CMake that they were heeded.
set(always_on ${ENABLE_LAPACK} ${ENABLE_OPENMP} ${ENABLE_PTHREAD} ${SUNDIALS_BUILD_WITH_MONITORING}
  ${SUNDIALS_ENABLE_ERROR_CHECKS})

set(packages none)
foreach(package IN ITEMS ARKODE CVODE CVODES IDA IDAS KINSOL)
  option(BUILD_${package} "Build ${package}" ON)
  if(BUILD_${package})
    string(TOLOWER ",${package}" word)
    string(APPEND packages ${word})
  endif()
endforeach()

# A cached BUILD_SHARED_LIBS would change the libraries of a project that has added this one.
option(BUILD_STATIC_LIBS "Build the static libraries" ON)
if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_SHARED_LIBS "Build the shared libraries" ON)
elseif(NOT DEFINED BUILD_SHARED_LIBS)
  set(BUILD_SHARED_LIBS ON)
endif()
if(BUILD_SHARED_LIBS AND BUILD_STATIC_LIBS)
  set(link both)
elseif(BUILD_SHARED_LIBS)
  set(link shared)
elseif(BUILD_STATIC_LIBS)
  set(link static)
else()
  refuse(BUILD_STATIC_LIBS "without BUILD_SHARED_LIBS there is nothing left to build")
endif()

set(libdir ${CMAKE_INSTALL_LIBDIR})
if(IS_ABSOLUTE ${libdir})
  file(RELATIVE_PATH libdir ${CMAKE_INSTALL_PREFIX} ${libdir})
endif()
if(libdir MATCHES "^\\.\\.")
  refuse(CMAKE_INSTALL_LIBDIR "the libraries go below the prefix, so that it can be moved")
endif()

set(GNOMON_PROFILE release CACHE STRING "Cargo's profile, whatever the build type: release, quick or dev")
set(build_options --profile ${GNOMON_PROFILE} --packages ${packages} --link ${link}
  --index-size ${SUNDIALS_INDEX_SIZE} --libdir ${libdir})
set(build_environment CC=${CMAKE_C_COMPILER})

option(BUILD_FORTRAN_MODULE_INTERFACE "Build the Fortran 2003 modules" OFF)
if(BUILD_FORTRAN_MODULE_INTERFACE)
  enable_language(Fortran)
  set(Fortran_INSTALL_MODDIR fortran CACHE STRING "The folder of the .mod files, below the prefix")
  if(IS_ABSOLUTE ${Fortran_INSTALL_MODDIR})
    refuse(Fortran_INSTALL_MODDIR "the modules go below the prefix, so that it can be moved")
  endif()
  list(APPEND build_options --fortran --moddir ${Fortran_INSTALL_MODDIR})
  list(APPEND build_environment FC=${CMAKE_Fortran_COMPILER})
endif()

option(ENABLE_MPI "Build with MPI" OFF)
if(ENABLE_MPI)
  find_package(MPI REQUIRED)
  list(APPEND build_options --mpi)
  list(APPEND build_environment MPICC=${MPI_C_COMPILER} MPIFC=${MPI_Fortran_COMPILER})
endif()

# Our solvers need no LAPACK, but some programs count on SUNDIALS' libraries to load it for them.
if(ENABLE_LAPACK)
  find_library(GNOMON_LAPACK_LIBRARY lapack)
  if(GNOMON_LAPACK_LIBRARY)
    list(APPEND build_options --lapack)
  endif()
endif()

option(ENABLE_KLU "Build the KLU linear solver" OFF)
if(ENABLE_KLU)
  find_path(KLU_INCLUDE_DIR klu.h HINTS ${KLU_ROOT}/include PATH_SUFFIXES suitesparse)
  find_library(KLU_LIBRARY klu HINTS ${KLU_LIBRARY_DIR} ${KLU_ROOT}/lib)
  if(NOT KLU_INCLUDE_DIR OR NOT KLU_LIBRARY)
    refuse(ENABLE_KLU "KLU was not found; set KLU_INCLUDE_DIR and KLU_LIBRARY_DIR")
  endif()
  cmake_path(GET KLU_LIBRARY PARENT_PATH klu_folder)
  list(APPEND build_options --klu)
  list(APPEND build_environment KLU_INCLUDE_DIR=${KLU_INCLUDE_DIR} KLU_LIBRARY_DIR=${klu_folder})
endif()
