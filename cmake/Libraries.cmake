# libirc, static and shared. Both are made of the layers' object files, so nothing is compiled twice.
set(layers irc_ir irc_passes irc_targets irc_runtime)
list(TRANSFORM layers REPLACE .+ "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)
set(dependencies fmt::fmt PkgConfig::FFI Threads::Threads ${CMAKE_DL_LIBS})

add_library(irc_static STATIC ${objects})
add_library(irc_shared SHARED ${objects})
foreach(kind static shared)
  add_library(irc::${kind} ALIAS irc_${kind})
  add_dependencies(irc_${kind} ${layers})
  set_target_properties(irc_${kind} PROPERTIES OUTPUT_NAME irc EXPORT_NAME ${kind} LINKER_LANGUAGE CXX)
  target_link_libraries(irc_${kind} PUBLIC $<BUILD_INTERFACE:irc_headers> PRIVATE ${dependencies})
  target_include_directories(irc_${kind} INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_features(irc_${kind} INTERFACE cxx_std_20)
endforeach()

# A C program does not bring these by itself.
target_link_libraries(irc_static INTERFACE stdc++ m)
target_link_options(irc_static INTERFACE ${IRC_DEBUGGER_LINK_OPTIONS})

# The shared library exports what include/irc declares, and nothing else. Before 1.0, each minor version may change it.
file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/irc/*.h)
set(exports ${PROJECT_BINARY_DIR}/libirc.map)
add_custom_command(
  OUTPUT ${exports}
  COMMAND ${CMAKE_COMMAND} "-DHEADERS=${headers}" -DOUTPUT=${exports} -P ${CMAKE_CURRENT_LIST_DIR}/WriteExports.cmake
  DEPENDS ${headers} ${CMAKE_CURRENT_LIST_DIR}/WriteExports.cmake
  VERBATIM)
target_sources(irc_shared PRIVATE ${exports})
target_link_options(irc_shared PRIVATE LINKER:--version-script=${exports} LINKER:-Bsymbolic)
# The C library keeps pointers into it, for the ends of threads and of the process.
target_link_options(irc_shared PRIVATE LINKER:-z,nodelete)
set_target_properties(irc_shared PROPERTIES LINK_DEPENDS ${exports} VERSION ${PROJECT_VERSION}
                                            SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
