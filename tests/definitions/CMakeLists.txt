# The build fails if two files define the same name, a breach of the one-definition rule that no linker reports.
find_program(IRC_CTAGS NAMES ctags-universal ctags REQUIRED)

# Each test is a program of its own, which may stand in for a part of the product.
set(folders include ir passes runtime tablegen targets tools)
set(sources)
foreach(folder IN LISTS folders)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.h ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(APPEND sources ${found})
endforeach()

set(stamp ${CMAKE_CURRENT_BINARY_DIR}/no-clashes)
add_custom_command(
  OUTPUT ${stamp}
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/find_clashes.py ${IRC_CTAGS} ${folders}
  COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
  DEPENDS find_clashes.py ${sources}
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  COMMENT "Looking for names that are defined twice"
  VERBATIM)
add_custom_target(irc-definitions ALL DEPENDS ${stamp})
