# A user's project. It finds an installed Gnomon, or with GNOMON_URL builds one from a repository.

cmake_minimum_required(VERSION 3.21)
project(Consumer C)

if(GNOMON_URL)
  include(FetchContent)
  FetchContent_Declare(SUNDIALS GIT_REPOSITORY ${GNOMON_URL} GIT_TAG HEAD)
  FetchContent_MakeAvailable(SUNDIALS)
else()
  find_package(SUNDIALS 7.5 REQUIRED COMPONENTS arkode nvecopenmp)
endif()

foreach(kind IN ITEMS shared static)
  add_executable(${kind} gray_scott.c)
  target_link_libraries(${kind} PRIVATE SUNDIALS::arkode_${kind} SUNDIALS::nvecopenmp_${kind})
endforeach()
