# The Xi support library is IR text inside libirc, so it serves every target and needs no file at run time.
irc_embed(xi_support.inc languages/xi/support.tir)
irc_embed(page.inc api/pictures/page.html)

irc_add_layer(runtime USES irc_targets PkgConfig::FFI ${CMAKE_DL_LIBS} FOLDERS api interpreter jit languages)
set_source_files_properties(api/c/modules.cpp PROPERTIES COMPILE_DEFINITIONS IRC_VERSION="${PROJECT_VERSION}")
target_link_options(irc_runtime INTERFACE ${IRC_DEBUGGER_LINK_OPTIONS})

# The library as a client sees it: the public headers, and none of the layers'.
add_library(irc_library INTERFACE)
add_library(irc::irc ALIAS irc_library)
target_link_libraries(irc_library INTERFACE irc_headers $<LINK_ONLY:irc_runtime>)
