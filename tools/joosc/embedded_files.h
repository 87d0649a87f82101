// The files of runtime/languages/joos, which the build puts inside joosc so that it needs nothing beside it.
#pragma once

#include <span>
#include <string_view>

namespace joos {

struct EmbeddedFile {
  std::string_view path;  ///< Relative to runtime/languages/joos.
  std::string_view text;
};

std::span<const EmbeddedFile> embeddedFiles();

}  // namespace joos
