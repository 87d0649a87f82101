// The generated tiler, and the predicates and actions that the tiles of i386 name.
#include "targets/x86/tiler.h"

#include "ir/analysis/dominators.h"
#include "targets/x86/i386/i386.h"

namespace irc::i386 {
namespace {

#define IRC_NONTERMINALS
#include "i386/tiler.inc"

class Tiler final : public x86::X86Tiler<Tiler, nonterminalCount> {
 public:
#include "i386/tiler.inc"

  void tile(const Target& target, Function& function, MachineFunction& machine, const PassContext& context) {
    gotBase_ = Reg::None;
    floatSlot_.reset();
    run(target, function, machine, context);
    if (gotBase_ != Reg::None) defineGotBase(context.options.level == 0 ? entryBlock : blockForGotBase());
    reloadParameters();
  }

 private:
  // Symbols.

  Anchor::Kind reachOf(const Node& name) const { return reachOf(symbolOf(name)); }
  Anchor::Kind reachOf(const Symbol& symbol) const {
    if (symbol.has(SymbolAttribute::ThreadLocal)) return Anchor::ThreadOffset;
    const bool isAbsolute = hasAll(features, HasFixedAddress) && !symbol.isDefined();
    return isAbsolute || target_->isNear(symbol) ? Anchor::Symbol : Anchor::SymbolAddress;
  }

  Address fromGotBase(Address address) {
    if (hasAll(features, HasFixedAddress)) return address;
    if (gotBase_ == Reg::None) gotBase_ = newRegister(GPR32);
    address.base = gotBase_;
    return address;
  }
  Address symbolAddress(NodeId name, Anchor::Kind kind = Anchor::Symbol) {
    return fromGotBase(Selector::symbolAddress(name, kind));
  }
  Address constantAddress(int64_t bits) { return fromGotBase(Selector::constantAddress(bits)); }
  Address jumpTableAddress(NodeId switchNode) { return fromGotBase(Selector::jumpTableAddress(switchNode)); }

  /// The coldest block that dominates all uses of the global offset table, and of those the latest.
  BlockId blockForGotBase() const {
    const Dominators dominators(*function_);
    const auto usesGotBase = [&](const Instruction& each) { return each.regs[Instruction::basePlace] == gotBase_; };
    BlockId common = BlockId::None;
    for (const BlockId block : machine_->blocks.ids()) {
      if (!dominators.isReachable(block) || std::ranges::none_of((*machine_)[block].code, usesGotBase)) continue;
      if (common == BlockId::None) common = block;
      while (common != entryBlock && !dominators.dominates(common, block)) common = dominators.immediate(common);
    }
    if (common == BlockId::None) return entryBlock;
    BlockId coldest = common;
    while (common != entryBlock) {
      common = dominators.immediate(common);
      if ((*machine_)[common].frequency < (*machine_)[coldest].frequency) coldest = common;
    }
    return coldest;
  }
  void defineGotBase(BlockId block) {
    Code& code = (*machine_)[block].code;
    const auto touchesParameters = [](const Instruction& each) { return each.isCopy() && isPhysical(each.regs[1]); };
    code.insert(block == entryBlock ? std::ranges::find_if_not(code, touchesParameters) : code.begin(),
                make(FINDGOT, {gotBase_}));
  }

  bool shiftsAddUp(const Node& node) const {
    int64_t total = 0;
    for (const Node& shift : {at(node[0]), at(node[1])}) {
      if ((shift.op != Op::LShift && shift.op != Op::RShift) || at(shift[1]).op != Op::Const) return false;
      total += at(shift[1]).value();
    }
    return total == 32;
  }

  // Calls.

  /// A parameter that leaves its register is loaded again from where it came, unless a tail call writes there.
  void reloadParameters() {
    const auto isAmongParameters = [](const Instruction& each) {
      return each.anchor.kind == Anchor::IncomingArguments;
    };
    for (const MachineBlock& block : machine_->blocks)
      for (const Instruction& instruction : block.code)
        if (isAmongParameters(instruction) && !machine_->infoOf(instruction).defines) return;
    for (Instruction& instruction : (*machine_)[entryBlock].code) {
      if (!isAmongParameters(instruction)) continue;
      for (const auto& [load, reload] : {std::pair(MOV32rm, CONST32), {MOVSSrm, CONSTSS}, {MOVSDrm, CONSTSD}})
        if (instruction.opcode == load) instruction.opcode = reload;
    }
  }

  void saveVariadicArguments(const ArgumentCursor& named) override {
    if (!machine_->convention->arguments[indexOf(Bank::Integer)].empty())
      fail(function_->position, "a :variadic function must have C's convention");
    namedBytes_ = named.stackBytes;
  }
  void startVariadicList(Reg list) {
    emitMOV32mr(based(list), emitLEA32(Address{.anchor = {Anchor::IncomingArguments}} + namedBytes_));
  }

  bool pushArgument(NodeId tree, Passing passing, uint32_t offset) override {
    const bool isWord = passing != Passing::ByValue && at(tree).type.isInteger();
    if (!isWord) {
      emitSTOREAT(offset);
      return false;
    }
    emitPUSHAT(offset);
    const NodeId whole = extended(tree);
    labelled(whole).reduce_pushed(whole);
    return true;
  }
  void expectPoppedAddress() override { emitCALLEEPOPS(); }

  Instruction& emitCall(Anchor symbol, Reg address, bool isTail) override {
    if (address == Reg::None && reachOf(unit_->symbols[symbol.symbol()]) == Anchor::SymbolAddress) {
      // A call through the procedure linkage table would need the table's address in ebx. This takes any register.
      const Address entry = fromGotBase({.anchor = {Anchor::SymbolAddress, symbol.index}});
      const bool isFixed = hasAll(features, HasFixedAddress);
      if (!isTail && !isFixed) return append(make(CALLm, Reg::None, entry));
      address = isFixed ? emitMOV32ra(entry) : emitCONST32(entry);
      if (isTail) address = copy(tailCallee(), address);
    }
    if (address != Reg::None) return append(make(isTail ? TAILJMPr : CALLr, {address}));
    return append({.opcode = isTail ? TAILJMP : CALL, .anchor = symbol});
  }
  Instruction& emitReturn() override { return append(popsResultAddress() ? RETPOP : RET); }
  Reg emitAddressOf(const Address& address) override { return emitLEA32(address); }
  void emitBlockCopy(Reg to, Reg from, uint32_t bytes) override { emitREPMOVSB(to, from, emitMOV32ri(bytes)); }

  /// The way between the x87 and the SSE registers.
  Address floatSlot() {
    if (!floatSlot_) floatSlot_ = {.anchor = {Anchor::Slot, indexOf(machine_->slots.add({8, 8}))}};
    return *floatSlot_;
  }
  void pushFloatResult(Reg value) override {
    const unsigned bytes = machine_->classOf(value).bytes;
    append(target_->store(Bank::Float, bytes, floatSlot(), value));
    append(make(bytes == 4 ? FLD32 : FLD64, Reg::None, floatSlot()));
  }
  void popFloatResult(Reg to) override {
    if (to == Reg::None) return emitFFREE();
    const unsigned bytes = machine_->classOf(to).bytes;
    append(make(bytes == 4 ? FSTP32 : FSTP64, Reg::None, floatSlot()));
    append(target_->load(Bank::Float, bytes, to, floatSlot()));
  }

  Reg gotBase_ = Reg::None;  ///< Holds the address of the global offset table.
  std::optional<Address> floatSlot_;
  uint32_t namedBytes_ = 0;
};

}  // namespace

bool hasTile(Op op, Type type, FeatureSet features) { return Tiler::covers(op, type, features); }

void tile(const Target& target, Function& function, MachineFunction& machine, const PassContext& context) {
  context.scratch.get<Tiler>().tile(target, function, machine, context);
}

}  // namespace irc::i386
