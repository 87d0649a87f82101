// The generated tiler, and the predicates and actions that the tiles name.
#include <variant>

#include "passes/machine/burs.h"
#include "passes/machine/extensions.h"
#include "targets/aarch64/aarch64.h"
#include "targets/aarch64/immediates.h"

namespace irc::aarch64 {
namespace {

using RegisterOrImmediate = std::variant<Reg, int64_t>;

#define IRC_NONTERMINALS
#include "aarch64/tiler.inc"

class Tiler final : public Burs<Tiler, nonterminalCount> {
 public:
#include "aarch64/tiler.inc"

 private:
  bool isThreadLocal(const Node& name) const { return symbolOf(name).has(SymbolAttribute::ThreadLocal); }
  /// Of a symbol with any offsets. The definition that replaces a weak one may be aligned less.
  bool isAligned(const Node& node, unsigned bytes) const {
    if (node.op == Op::Const) return node.value() % bytes == 0;
    if (node.op == Op::Add) return isAligned(at(node[0]), bytes) && isAligned(at(node[1]), bytes);
    const Data* data = unit_->dataOf(node.symbol());
    return bytes == 1 || (data && data->alignment >= bytes && !symbolOf(node).has(SymbolAttribute::Weak));
  }
  static int64_t asDouble(const Node& constant) {
    if (constant.type == F64) return constant.value();
    return std::bit_cast<int64_t>(double{std::bit_cast<float>(static_cast<uint32_t>(constant.value()))});
  }
  static int64_t fieldWidth(int64_t first, int64_t width, int64_t bits) { return std::min(width, bits - first); }

  Address accessed(NodeId access, Address address) const {
    address.isVolatile = at(access).has(Attribute::Volatile);
    return address;
  }

  ConditionCode conditionOf(NodeId test, bool swaps = false) const {
    // In the order of the operators, from `Eq` to `UGeq`.
    constexpr Condition ofIntegers[] = {Equal,          NotEqual, Less,   Greater,     LessOrEqual,
                                        GreaterOrEqual, Lower,    Higher, LowerOrSame, HigherOrSame};
    constexpr Condition ofFloats[] = {Equal,          NotEqual, Minus,  Greater,     LowerOrSame,
                                      GreaterOrEqual, Less,     Higher, LessOrEqual, Plus};
    const Op op = swaps ? swappedComparison(at(test).op) : at(test).op;
    IRC_ASSERT(isComparison(op));
    return (typeOf(test).isFloat() ? ofFloats : ofIntegers)[indexOf(op) - indexOf(Op::Eq)];
  }
  ConditionCode swappedConditionOf(NodeId test) const { return conditionOf(test, true); }

  /// Flags under which a condition holds.
  static uint8_t flagsWhere(ConditionCode condition) {
    enum Flag : uint8_t { V = 1, C = 2, Z = 4, N = 8 };
    switch (condition) {
      case Equal:
      case LessOrEqual: return Z;
      case HigherOrSame:
      case Higher: return C;
      case Minus:
      case Less: return N;
      case Overflow: return V;
      default: return 0;
    }
  }
  void compareIf(ConditionCode condition, unsigned bits, Reg a, RegisterOrImmediate b, uint8_t otherwise) {
    if (const Reg* reg = std::get_if<Reg>(&b))
      return bits == 32 ? emitCCMP32r(a, *reg, otherwise, condition) : emitCCMP64r(a, *reg, otherwise, condition);
    const int64_t value = std::get<int64_t>(b);
    return bits == 32 ? emitCCMP32i(a, value, otherwise, condition) : emitCCMP64i(a, value, otherwise, condition);
  }

  static Instruction onRegister(Opcode opcode, Reg reg, int64_t bit = 0) {
    Instruction branch = make(opcode, {reg}, bit);
    branch.condition = NotEqual;
    branch.setTarget(branchTarget());
    return branch;
  }
  static Instruction onBit(Reg reg, int64_t bit) { return onRegister(bit < 32 ? TBZ32 : TBZ64, reg, bit); }
  static Instruction opposite(Instruction branch) {
    branch.condition = inverted(branch.condition);
    return branch;
  }

  void saveVariadicArguments(const ArgumentCursor& named) override {
    if (std::ranges::count(function_->nodes, Op::VaStart, &Node::op) == 0) return;
    named_ = named;
    for (const Bank bank : {Bank::Integer, Bank::Float}) {
      const int bytes = savedBytesOf(bank);
      const SlotId slot = machine_->slots.add({static_cast<uint32_t>(-savedOffset(bank)), 16});
      savedEnds_[indexOf(bank)] = Address{.anchor = {Anchor::Slot, indexOf(slot)}} + -savedOffset(bank);
      const RegisterList unnamed =
          machine_->convention->arguments[indexOf(bank)].subspan(named.registers[indexOf(bank)]);
      int offset = savedOffset(bank);
      for (const Reg reg : unnamed) {
        append(target_->store(bank, bytes, savedEnd(bank) + offset, reg));
        offset += bytes;
      }
    }
  }
  Address variadicStack() const { return Address{.anchor = {Anchor::IncomingArguments}} + named_.stackBytes; }
  Address savedEnd(Bank bank) const { return savedEnds_[indexOf(bank)]; }
  int savedOffset(Bank bank) const {
    const size_t unnamed = machine_->convention->arguments[indexOf(bank)].size() - named_.registers[indexOf(bank)];
    return -static_cast<int>(unnamed) * savedBytesOf(bank);
  }

  Instruction& emitCall(Anchor symbol, Reg address, bool isTail) override {
    if (address != Reg::None) return append(make(isTail ? TAILBR : BLR, {address}));
    return append({.opcode = isTail ? TAILB : BL, .anchor = symbol});
  }
  Instruction& emitReturn() override { return append(RET); }
  Reg emitAddressOf(const Address& address) override { return emitADDRESS(address); }
  void emitBlockCopy(Reg, Reg, uint32_t) override { internalError("a large aggregate is passed by its address"); }

  ArgumentCursor named_;
  Address savedEnds_[bankCount];
};

}  // namespace

bool hasTile(Op op, Type type, FeatureSet features) { return Tiler::covers(op, type, features); }

void tile(const Target& target, Function& function, MachineFunction& machine, const PassContext& context) {
  context.scratch.get<Tiler>().run(target, function, machine, context);
  if (context.options.level == 0 || !context.options.passes.empty()) return;
  removeZeroExtensions(machine, UXTB32, {LDRB, LDRUB32, CSET32});
  removeZeroExtensions(machine, UXTH32, {LDRH, LDRUH32, LDRUB32});
  removeZeroExtensions(machine, UXTW);
}

}  // namespace irc::aarch64
