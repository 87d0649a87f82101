// The generated tiler, and the predicates and actions that the tiles of x86-64 name.
#include "targets/x86/tiler.h"

#include "passes/machine/extensions.h"
#include "targets/x86/x86_64/x86_64.h"

namespace irc::x86_64 {
namespace {

#define IRC_NONTERMINALS
#include "x86_64/tiler.inc"

class Tiler final : public x86::X86Tiler<Tiler, nonterminalCount> {
 public:
#include "x86_64/tiler.inc"

 private:
  Anchor::Kind reachOf(const Node& name) const {
    const Symbol& symbol = symbolOf(name);
    if (symbol.has(SymbolAttribute::ThreadLocal) && target_->destination != Destination::Memory)
      return Anchor::ThreadOffset;
    return target_->isNear(symbol) ? Anchor::Symbol : Anchor::SymbolAddress;
  }

  void saveVariadicArguments(const ArgumentCursor& named) override {
    if (std::ranges::count(function_->nodes, Op::VaStart, &Node::op) == 0) return;
    named_ = named;
    saveArea_ = {.anchor = {Anchor::Slot, indexOf(machine_->slots.add({saveAreaBytes, 16}))}};
    const auto& [integers, floats] = machine_->convention->arguments;
    for (unsigned i = named.registers[0]; i < integers.size(); ++i) emitMOV64mr(saveArea_ + 8 * i, integers[i]);
    for (unsigned i = named.registers[1]; i < floats.size(); ++i)
      emitMOVSDmr(saveArea_ + firstFloatOffset + 16 * i, floats[i]);
  }
  void startVariadicList(Reg list) {
    emitMOV32mi(based(list) + integerOffsetField, 8 * named_.registers[0]);
    emitMOV32mi(based(list) + floatOffsetField, firstFloatOffset + 16 * named_.registers[1]);
    emitMOV64mr(based(list) + stackField,
                emitLEA64(Address{.anchor = {Anchor::IncomingArguments}} + named_.stackBytes));
    emitMOV64mr(based(list) + saveAreaField, emitLEA64(saveArea_));
  }

  Instruction& emitCall(Anchor symbol, Reg address, bool isTail) override {
    if (address != Reg::None) return append(make(isTail ? TAILJMPr : CALLr, {address}));
    return append({.opcode = isTail ? TAILJMP : CALL, .anchor = symbol});
  }
  Instruction& emitReturn() override { return append(RET); }
  Reg emitAddressOf(const Address& address) override { return emitLEA64(address); }
  void emitBlockCopy(Reg to, Reg from, uint32_t bytes) override { emitREPMOVSB(to, from, emitMOV64ru(bytes)); }

  ArgumentCursor named_;
  Address saveArea_;
};

}  // namespace

bool hasTile(Op op, Type type, FeatureSet features) { return Tiler::covers(op, type, features); }

void tile(const Target& target, Function& function, MachineFunction& machine, const PassContext& context) {
  context.scratch.get<Tiler>().run(target, function, machine, context);
  if (context.options.level > 0 && context.options.passes.empty()) removeZeroExtensions(machine, MOVZX32to64rr);
}

}  // namespace irc::x86_64
