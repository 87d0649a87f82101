# Compiler flags and output folders for every target of the project.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
  endif()
  # -O3 takes longer to build and gives no faster a compiler.
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
  # The tests and the campaigns use this kind: it is quicker to build, and nearly as quick to run.
  set(CMAKE_CXX_FLAGS_CHECKED "-O1")
  find_program(IRC_CCACHE ccache)
  if(IRC_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    # With paths relative to the checkout, all checkouts share one cache.
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${IRC_CCACHE})
  endif()
endif()

# Option structs are filled with designated initialisers that leave the other fields at their defaults.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -fno-semantic-interposition
                    $<$<BOOL:${IRC_WERROR}>:-Werror>)

# GDB learns of code in memory through two symbols, which must outlast stripping.
set(IRC_DEBUGGER_LINK_OPTIONS LINKER:--export-dynamic-symbol=__jit_debug_descriptor
                              LINKER:--export-dynamic-symbol=__jit_debug_register_code)

if(IRC_ASSERTIONS OR IRC_FUZZ)
  add_compile_definitions(IRC_ASSERTIONS _GLIBCXX_ASSERTIONS)
endif()

if(IRC_FUZZ)
  add_compile_options(-g -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()
