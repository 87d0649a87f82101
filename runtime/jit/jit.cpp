// One module in memory, as clients see it.
#include "ir/guard.h"
#include "runtime/jit/loaded_module.h"

namespace irc {

struct JitModule::State : LoadedModule {
  using LoadedModule::LoadedModule;
};

JitModule::JitModule(std::unique_ptr<State> state) : state_(std::move(state)) {}
JitModule::JitModule(JitModule&&) noexcept = default;
JitModule& JitModule::operator=(JitModule&&) noexcept = default;
JitModule::~JitModule() = default;

Result<JitModule> JitModule::compile(Module module, const CompileOptions& options, const Environment& environment) {
  return guarded(module.unit(), [&] {
    auto state = std::make_unique<State>(module.unit(), options, environment);
    state->runConstructors(environment.arguments);
    return JitModule(std::move(state));
  });
}

void* JitModule::address(std::string_view name) const { return state_ ? state_->address(name) : nullptr; }

}  // namespace irc
