# The standard library and the runtime go into the program as text, so it works for every target and from any folder.
set(runtime ${PROJECT_SOURCE_DIR}/runtime/languages/joos)
file(GLOB_RECURSE runtime_files CONFIGURE_DEPENDS RELATIVE ${runtime} ${runtime}/*.java ${runtime}/*.tir)
set(embedded "")
foreach(path IN LISTS runtime_files)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${runtime}/${path})
  file(READ ${runtime}/${path} text)
  string(APPEND embedded "{\"${path}\", R\"joos(${text})joos\"},\n")
endforeach()
file(CONFIGURE OUTPUT embedded_files.inc CONTENT "@embedded@" @ONLY)

# All but the command is a library, which the fuzz target shares.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(REMOVE_ITEM sources main.cpp command_line.cpp)
add_library(joosc_phases STATIC ${sources})
target_include_directories(joosc_phases PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(joosc_phases PUBLIC irc::irc fmt::fmt Threads::Threads)

add_executable(joosc main.cpp command_line.cpp)
target_link_libraries(joosc PRIVATE joosc_phases CLI11::CLI11)
# CLI11 is large and runs once.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O0
                            COMPILE_DEFINITIONS IRC_VERSION="${PROJECT_VERSION}")
irc_install_program(joosc)
