# Gnomon under SUNDIALS' options and targets. `cargo xtask install` does the work: it lays out a
# whole prefix in the build folder, which is then installed, packaged, or used in place by a
# project that has added this one.

cmake_minimum_required(VERSION 3.21)

file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(Gnomon VERSION ${version} LANGUAGES C
  DESCRIPTION "SUNDIALS 7.5.0's C interface, implemented anew in Rust")

include(GNUInstallDirs)
include(packaging/Options.cmake)

find_program(CARGO cargo HINTS $ENV{CARGO_HOME}/bin $ENV{HOME}/.cargo/bin)
if(NOT CARGO)
  message(FATAL_ERROR "Gnomon is built with Rust's cargo, which was not found.")
endif()
set(GNOMON_CARGO_DIR ${PROJECT_BINARY_DIR}/cargo CACHE PATH "Cargo's build folder")

set(stage ${PROJECT_BINARY_DIR}/stage)
set(xtask ${CMAKE_COMMAND} -E env CARGO_TARGET_DIR=${GNOMON_CARGO_DIR} ${build_environment}
  ${CARGO} run --quiet --locked --package xtask -- install --prefix ${stage} ${build_options})

# Other options leave other files behind.
if(NOT "${xtask}" STREQUAL "${GNOMON_STAGED_BY}")
  file(REMOVE_RECURSE ${stage})
  set(GNOMON_STAGED_BY "${xtask}" CACHE INTERNAL "")
endif()
execute_process(COMMAND ${xtask} --describe-only
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND_ERROR_IS_FATAL ANY)

set(_gnomon_scope GLOBAL)
include(${stage}/${libdir}/cmake/sundials/SUNDIALSConfig.cmake)

get_property(libraries GLOBAL PROPERTY GNOMON_LIBRARY_FILES)
add_custom_target(gnomon_libraries ALL COMMAND ${xtask} BYPRODUCTS ${libraries}
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} USES_TERMINAL VERBATIM)
foreach(component IN LISTS GNOMON_COMPONENTS)
  foreach(target IN ITEMS ${component}_shared ${component}_static)
    if(TARGET SUNDIALS::${target})
      add_dependencies(SUNDIALS::${target} gnomon_libraries)
    endif()
  endforeach()
endforeach()

install(DIRECTORY ${stage}/ DESTINATION . USE_SOURCE_PERMISSIONS)

if(PROJECT_IS_TOP_LEVEL)
  include(packaging/Packages.cmake)
endif()
