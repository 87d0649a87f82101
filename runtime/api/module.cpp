// The members of `Module` that need to know the targets.
#include "ir/guard.h"
#include "ir/text/reader.h"
#include "ir/verifier.h"
#include "irc/files.h"
#include "runtime/languages/xi/support.h"
#include "targets/registry.h"

namespace irc {

Result<Module> Module::create(std::string_view name, std::string_view target) {
  const std::string chosen(target.empty() ? hostTarget() : target);
  const std::optional<unsigned> wordBits = wordBitsOf(chosen);
  if (!wordBits) return Error{fmt::format("unknown target '{}'", chosen)};
  Module module(std::make_unique<Unit>(name, chosen, *wordBits));
  module.unit().namesTarget = !target.empty();
  return module;
}

Result<Module> Module::parse(std::string text, std::string_view fileName, const ReadOptions& options) {
  Result<Module> module = create({}, options.target);
  if (!module) return module;
  Unit& unit = module->unit();
  unit.namesTarget = false;
  const Status status = guarded(unit, [&] {
    read(unit, std::move(text), fileName, {options, wordBitsOf, resultCountOfXiName});
    irc::verify(unit, options.threads);
    unit.isVerified = true;
  });
  if (!status) return status.error();
  return module;
}

Result<Module> Module::load(const std::string& path, const ReadOptions& options) {
  Result<std::string> text = loadFile(path);
  if (!text) return text.error();
  return parse(std::move(*text), path == "-" ? "<stdin>" : path, options);
}

}  // namespace irc
