# Tests an installed Gnomon from outside, as a user's project sees it:
#
#   cmake -S ctest -B build-tests -DCMAKE_PREFIX_PATH=PREFIX
#   cmake --build build-tests && ctest --test-dir build-tests
#
# Each source file in a folder here, and each one in c-examples, is a program that must exit with
# 0. One with the word `klu` or `mpi` in its path needs that option; the latter runs on three
# processes.

cmake_minimum_required(VERSION 3.21)
project(GnomonTests C CXX)
enable_testing()

option(VALGRIND "Run the tests under valgrind" OFF)
set(ONLY "" CACHE STRING "Build only the tests whose name matches this regular expression")

find_package(SUNDIALS 7.5 REQUIRED)
find_package(Threads REQUIRED)
if("fcore_mod" IN_LIST GNOMON_COMPONENTS)
  enable_language(Fortran)
endif()
if("nvecparallel" IN_LIST GNOMON_COMPONENTS)
  find_package(MPI REQUIRED)
endif()

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 14)
add_compile_options(-O1 -g -Werror)
# A callback's signature is given, whether or not it uses every argument.
add_compile_options("$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wno-unused-parameter>"
  "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-Wall;-Wextra;-Wno-unused-dummy-argument>")
add_link_options(LINKER:--as-needed)

list(TRANSFORM GNOMON_COMPONENTS PREPEND SUNDIALS:: OUTPUT_VARIABLE libraries)
set(memory_check valgrind --quiet --error-exitcode=99 --leak-check=full
  --errors-for-leak-kinds=definite,indirect --show-leak-kinds=definite,indirect
  --soname-synonyms=somalloc=nouserintercepts --fair-sched=yes)

function(gnomon_test name source)
  string(REPLACE "/" "-" program ${name})
  string(REGEX MATCHALL "[a-z0-9]+" words ${name})
  if(NOT name MATCHES "${ONLY}"
     OR ("klu" IN_LIST words AND NOT TARGET SUNDIALS::sunlinsolklu)
     OR ("mpi" IN_LIST words AND NOT TARGET SUNDIALS::nvecparallel)
     OR (source MATCHES "f90$" AND NOT TARGET SUNDIALS::fcore_mod))
    return()
  endif()
  add_executable(${program} ${source})
  target_include_directories(${program} PRIVATE support)
  target_link_libraries(${program} PRIVATE ${libraries} Threads::Threads ${CMAKE_DL_LIBS})
  set_target_properties(${program} PROPERTIES Fortran_MODULE_DIRECTORY modules/${program})
  set(launcher "")
  if("mpi" IN_LIST words)
    set(launcher ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3)
    if(source MATCHES "f90$")
      target_link_libraries(${program} PRIVATE MPI::MPI_Fortran)
    endif()
  elseif(VALGRIND AND NOT name MATCHES "^examples/")
    set(launcher ${memory_check})
    # The cases leave their memory to the system, as their users did. The sweep counts its own.
    if(name MATCHES "^(cases|sweep)/")
      list(APPEND launcher --leak-check=no)
    endif()
  endif()
  add_test(NAME ${name} COMMAND ${launcher} $<TARGET_FILE:${program}>)
  set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endfunction()

file(GLOB tests CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} */*.c */*.cpp */*.f90)
foreach(source IN LISTS tests)
  cmake_path(REMOVE_EXTENSION source OUTPUT_VARIABLE name)
  gnomon_test(${name} ${source})
endforeach()

include(sweep/sweep.cmake)

file(GLOB examples CONFIGURE_DEPENDS ../c-examples/*.c ../c-examples/*.cpp ../c-examples/*.f90)
foreach(source IN LISTS examples)
  cmake_path(GET source STEM name)
  gnomon_test(examples/${name} ${source})
endforeach()

# The distributed example must give the serial answer however its rows are shared out.
if(TARGET examples-gray_scott_mpi)
  foreach(ranks 1 2 4)
    add_test(NAME examples/gray_scott_mpi_on_${ranks}
      COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:examples-gray_scott_mpi>)
    set_tests_properties(examples/gray_scott_mpi_on_${ranks} PROPERTIES TIMEOUT 300)
  endforeach()
endif()

# The benchmarks check their own answers. Here they are only compiled; `cargo xtask bench` runs them.
if("benchmarks" MATCHES "${ONLY}")
  file(GLOB benchmarks CONFIGURE_DEPENDS ../benchmarks/*.c ../benchmarks/experiments/*.c
       ../benchmarks/sizes/*.c)
  if(NOT TARGET SUNDIALS::sunlinsolklu)
    list(FILTER benchmarks EXCLUDE REGEX "_klu\\.c$")
  endif()
  add_library(benchmarks OBJECT ${benchmarks})
  target_link_libraries(benchmarks PRIVATE ${libraries})
endif()
