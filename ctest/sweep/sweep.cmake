# What the sweep needs besides its sources: the table of exports, and a locale.

if(TARGET sweep-arguments)
  find_package(Python3 REQUIRED)
  get_target_property(include SUNDIALS::core_shared INTERFACE_INCLUDE_DIRECTORIES)
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${include}/*.h)
  set(lister ${CMAKE_CURRENT_LIST_DIR}/list_exports.py)
  add_custom_command(OUTPUT exports.inc COMMAND Python3::Interpreter ${lister} ${include} exports.inc
    DEPENDS ${lister} ${headers})
  target_sources(sweep-arguments PRIVATE exports.inc)
  target_include_directories(sweep-arguments PRIVATE ${PROJECT_BINARY_DIR})
  target_compile_options(sweep-arguments PRIVATE -O0)
endif()

if(TARGET sweep-options)
  add_custom_command(TARGET sweep-options POST_BUILD COMMAND localedef -i de_DE -f ISO-8859-1 ./de_DE)
  set_property(TEST sweep/options APPEND PROPERTY ENVIRONMENT LOCPATH=${PROJECT_BINARY_DIR})
endif()

# A process under valgrind is slow to start, so there a seeded part of the trials runs.
foreach(name IN ITEMS arguments callbacks allocations options sequences multistep_changes
             arkode_changes)
  if(TEST sweep/${name})
    set_property(TEST sweep/${name} APPEND PROPERTY ENVIRONMENT RUST_BACKTRACE=0)
    set_tests_properties(sweep/${name} PROPERTIES TIMEOUT 900 COST 100)
  endif()
  if(VALGRIND AND TEST sweep/${name})
    set(one_in 300)
    if(name MATCHES "_changes$")
      set(one_in 15)
    endif()
    set_property(TEST sweep/${name} APPEND PROPERTY ENVIRONMENT SWEEP_ONE_IN=${one_in})
  endif()
endforeach()
