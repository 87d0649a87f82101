// Integers wider than the word, held as two halves: their temps, memory accesses and calls.
#include <utility>

#include "ir/bits.h"
#include "passes/lower/legalize_pair_arithmetic.h"

namespace irc {
namespace {

/// A parameter or an argument.
struct Passed {
  Type type;
  Transfer transfer;
};

/// What takes one place in the new list of parameters or arguments.
struct Place {
  enum Part : uint8_t { Unchanged, Low, High, Filler, Padding };
  Part part;
  uint32_t source;

  /// A filler is a last register that stays unused, and padding a register or a word of the stack before a pair.
  bool isUnused() const { return part == Filler || part == Padding; }
};

class Splitter : PairArithmetic {
 public:
  Splitter(Function& function, Type whole, const PassContext& context)
      : PairArithmetic(function, whole), whole_(whole), context_(context) {}

  void run() {
    std::vector<Passed> parameters;
    for (const Parameter& parameter : function_.parameters)
      parameters.push_back({function_.typeOf(parameter), parameter.transfer});
    splitTemps();
    splitParameters(parameters);
    std::vector<Type> results;
    for (const Type type : function_.results)
      results.insert(results.end(), type == whole_ ? 2 : 1, type == whole_ ? half_ : type);
    function_.results = std::move(results);
    rewriteStatements([&](NodeId statement) { rewrite(statement); });
  }

 private:
  /// A temp keeps its low half.
  void splitTemps() {
    highTemps_.assign(function_.temps.size(), TempId::None);
    for (const TempId temp : highTemps_.ids()) {
      if (function_.temps[temp].type != whole_) continue;
      function_.temps[temp].type = half_;
      highTemps_[temp] = function_.addTemp(half_);
    }
  }

  // Calls.

  /// A pair goes in two registers or wholly on the stack, where an `i128` is aligned to 16. Later passes see only
  /// scalars, which take registers while there are any. So if a pair finds one register left, the integer that will
  /// get it is moved ahead of the pair, or else a filler takes it.
  std::vector<Place> arrange(std::span<const Passed> list, NameId convention) const {
    auto left = context_.target.budgetOf(context_.unit.names[convention]).value_or(TargetTraits::RegisterBudget{});
    const unsigned wordBytes = function_.word.bytes();
    std::vector<Place> places;
    uint64_t offset = 0;
    size_t moved = list.size();
    for (uint32_t index = 0; index < list.size(); ++index) {
      if (index == moved) continue;
      const auto [type, transfer] = list[index];
      const unsigned needed = type == whole_ ? 2 : 1;
      unsigned& registers = type.isFloat() ? left.floatArguments : left.integerArguments;
      if (left.keepsOrder && needed == 2 && registers % 2 != 0) {
        --registers;
        places.push_back({Place::Padding, index});
      }
      if (transfer.passing == Passing::ByValue) {
        const Aggregate& aggregate = context_.unit.aggregates[transfer.aggregate];
        offset = alignUp(alignUp(offset, aggregate.alignment) + aggregate.size, wordBytes);
      } else if (transfer.passing == Passing::ResultAt && left.hasResultAddressRegister) {
        // It has a register of its own.
      } else if (needed <= registers) {
        registers -= needed;
      } else {
        if (std::exchange(registers, 0) != 0) {
          moved = nextSingleInteger(list, index);
          places.push_back(moved < list.size() ? Place{Place::Unchanged, static_cast<uint32_t>(moved)}
                                               : Place{Place::Filler, index});
        }
        for (; type == I128 && offset % 16 != 0; offset += wordBytes) places.push_back({Place::Padding, index});
        offset += std::max(type.bytes(), wordBytes);
      }
      places.push_back({type == whole_ ? Place::Low : Place::Unchanged, index});
      if (type == whole_) places.push_back({Place::High, index});
    }
    return places;
  }

  size_t nextSingleInteger(std::span<const Passed> list, size_t index) const {
    while (index < list.size() && (list[index].type == whole_ || list[index].type.isFloat() ||
                                   list[index].transfer.passing == Passing::ByValue))
      ++index;
    return index;
  }

  void splitParameters(std::span<const Passed> passed) {
    if (std::ranges::count(passed, whole_, &Passed::type) == 0) return;
    std::vector<Parameter> parameters;
    for (const Place place : arrange(passed, function_.convention)) {
      const Parameter& source = function_.parameters[place.source];
      if (place.isUnused())
        parameters.push_back({function_.addTemp(function_.word)});
      else
        parameters.push_back(place.part == Place::High ? Parameter{highTemps_[source.temp]} : source);
      if (place.part == Place::Filler) filler_ = parameters.back().temp;
    }
    function_.parameters = std::move(parameters);
  }

  /// The operands of a call or a return. One that is not split has only its low part.
  std::vector<Halves> splitOperands(NodeId id) {
    std::vector<Halves> values;
    for (size_t index = 0; index < function_.operands(id).size(); ++index) {
      const NodeId operand = function_.operands(id)[index];
      values.push_back(typeOf(operand) == whole_ ? split(operand) : Halves{narrow(operand)});
    }
    return values;
  }

  void splitArguments(NodeId id) {
    const CallSiteId siteId = function_[id].callSite();
    std::vector<Passed> passed;
    for (const NodeId argument : function_.operands(id).subspan(1))
      passed.push_back({typeOf(argument), function_.callSites[siteId].transferOf(passed.size())});
    if (std::ranges::count(passed, whole_, &Passed::type) == 0) return narrowOperands(id);

    const std::vector<Halves> values = splitOperands(id);
    CallSite& site = function_.callSites[siteId];
    const bool hasTransfers = !site.transfers.empty();
    site.transfers.clear();
    std::vector<NodeId> operands{values[0].low};
    uint32_t fixed = 0;
    for (const Place place : arrange(passed, site.convention)) {
      const Halves& value = values[place.source + 1];
      operands.push_back(place.isUnused()            ? constant(function_.word, 0)
                         : place.part == Place::High ? value.high
                                                     : value.low);
      if (hasTransfers)
        site.transfers.push_back(place.part == Place::Unchanged ? passed[place.source].transfer : Transfer{});
      if (place.source < site.fixedArguments) fixed = operands.size() - 1;
    }
    if (site.isVariadic()) site.fixedArguments = fixed;
    function_.setOperands(id, operands);
  }

  void splitResults(CallSite& site) {
    const SmallVector<TempId, 2> temps = site.resultTemps;
    site.resultTemps.clear();
    site.resultTypes.clear();
    for (const TempId temp : temps) {
      site.resultTemps.push_back(temp);
      if (highTemps_[temp] != TempId::None) site.resultTemps.push_back(highTemps_[temp]);
    }
    for (const TempId temp : site.resultTemps) site.resultTypes.push_back(function_.temps[temp].type);
  }

  // Statements.

  void rewrite(NodeId id) {
    const Node node = function_[id];
    if (node.op == Op::CallStmt) {
      splitArguments(id);
      splitResults(function_.callSites[node.callSite()]);
    } else if (node.op == Op::Return) {
      std::vector<NodeId> operands;
      for (const Halves& value : splitOperands(id)) {
        operands.push_back(value.low);
        if (value.high != NodeId::None) operands.push_back(value.high);
      }
      function_.setOperands(id, operands);
    } else if (node.op == Op::Move && typeOf(node[0]) == whole_) {
      const Halves value = split(node[0]);
      // The new high half may be the old low one.
      const NodeId high = copyOf(value.high);
      assign(node.temp(), value.low);
      return assign(highTemps_[node.temp()], high);
    } else if (node.op == Op::Store && node.type == whole_) {
      const NodeId address = leafOf(narrow(node[0]));
      const Halves value = split(node[1]);
      storePart(node, address, 0, value.low);
      return storePart(node, address, half_.bytes(), value.high);
    } else if (node.op == Op::VaStart && filler_ != TempId::None) {
      // The caller has put the first variadic integer in the register that the filler took.
      const NodeId list = leafOf(narrow(node[0]));
      function_[id].fields[0] = list;
      append(id);
      return context_.target.restoreVariadicRegister(*this, list, function_.addRead(filler_));
    } else if (node.op == Op::Switch && typeOf(node[0]) == whole_) {
      const NodeId key = switchKey(split(node[0]), function_.switches[node.switchTable()]);
      function_[id].fields[0] = key;
    } else {
      narrowOperands(id);
    }
    append(id);
  }

  /// A half on which to switch instead: the low one if the cases allow it, and otherwise the number of the case.
  NodeId switchKey(Halves value, SwitchTable& table) {
    const int64_t unused = minSigned(half_.bits());
    NodeId key = constant(half_, unused);
    const auto fits = [&](const SwitchTable::Case& entry) {
      return entry.value != unused && fitsSigned(entry.value, half_.bits());
    };
    if (std::ranges::all_of(table.cases, fits))
      return select(test(Op::Eq, value, extended(value.low, true)), value.low, key);
    for (size_t index = 0; index < table.cases.size(); ++index) {
      const NodeId matches = test(Op::Eq, value, splitConstant(table.cases[index].value));
      table.cases[index].value = static_cast<int64_t>(index);
      key = select(matches, constant(half_, table.cases[index].value), key);
    }
    return key;
  }

  // Expressions.

  /// An operand of the split type can here only be a condition or be discarded, so any of its bits will do.
  void narrowOperands(NodeId id) {
    for (size_t index = 0; index < function_.operands(id).size(); ++index) {
      const NodeId narrowed = narrow(function_.operands(id)[index]);
      function_.operands(id)[index] = narrowed;
    }
  }

  NodeId narrow(NodeId id) {
    const Node node = function_[id];
    if (node.type == whole_) return anyBits(split(id));
    if (infoOf(node.op).shape == Shape::Special || typeOf(node[0]) != whole_) {
      narrowOperands(id);
      return id;
    }
    const Halves value = split(node[0]);
    if (isTest(node.op)) return test(node.op, value, split(node[1]));
    if (node.op == Op::Trunc) return resize(value.low, node.type);
    if (node.op != Op::Bitcast) return toFloat(node.op, node.type, value);
    const NodeId slot = addSlot();
    storePart(plainAccess(), slot, 0, value.low);
    storePart(plainAccess(), slot, half_.bytes(), value.high);
    return loadPart(plainAccess(), node.type, slot, 0);
  }

  Halves splitConstant(int64_t value) {
    const int64_t high = value >> std::min(half_.bits(), 63U);
    return {constant(half_, value), constant(half_, high), fitsSigned(value, half_.bits())};
  }

  Halves split(NodeId id) {
    const Node node = function_[id];
    switch (node.op) {
      case Op::Const: return splitConstant(node.value());
      case Op::Temp: return {function_.addRead(node.temp()), function_.addRead(highTemps_[node.temp()])};
      case Op::Pair: return {leafOf(narrow(node[0])), leafOf(narrow(node[1]))};
      case Op::Mem: return load(node, leafOf(narrow(node[0])));
      case Op::VaArg:
        return load(plainAccess(), context_.target.takeVariadicArgument(*this, leafOf(narrow(node[0])), whole_));
      case Op::Freeze: {
        const Halves value = split(node[0]);
        return {compute(Op::Freeze, half_, {value.low}), compute(Op::Freeze, half_, {value.high})};
      }
      case Op::Select: {
        const NodeId condition = leafOf(narrow(node[0]));
        const Halves ifTrue = split(node[1]);
        return choose(condition, ifTrue, split(node[2]));
      }
      default: break;
    }
    if (infoOf(node.op).shape == Shape::Conversion) return convert(node);
    const Halves a = split(node[0]);
    const Halves b = infoOf(node.op).arity == 2 ? split(node[1]) : Halves{};
    return has(node.op, Property::MayTrap) ? divide(node, a, b) : arithmetic(node.op, a, b);
  }

  Halves load(const Node& access, NodeId address) {
    return {loadPart(access, half_, address, 0), loadPart(access, half_, address, half_.bytes())};
  }

  Halves convert(const Node& node) {
    if (typeOf(node[0]) == whole_) return split(node[0]);
    const NodeId value = leafOf(narrow(node[0]));
    if (node.op == Op::FToI || node.op == Op::FToU) return fromFloat(node.op, value);
    if (node.op != Op::Bitcast) return extended(value, node.op == Op::SExt);
    const NodeId slot = addSlot();
    storePart(plainAccess(), slot, 0, value);
    return load(plainAccess(), slot);
  }

  /// A float and a pair of the same width have no register in common, so their bits go through a slot.
  NodeId addSlot() {
    return function_.addLeaf(Op::Slot, function_.word, function_.slots.add({whole_.bytes(), whole_.bytes()}));
  }
  static Node plainAccess() {
    Node access;
    access.setPayload(AliasClassId::Any);
    return access;
  }

  Helper helperFor(Op op) const {
    const bool isLong = whole_ == I128;
    switch (op) {
      case Op::Div: return isLong ? Helper::Div128 : Helper::Div64;
      case Op::UDiv: return isLong ? Helper::UDiv128 : Helper::UDiv64;
      case Op::Mod: return isLong ? Helper::Mod128 : Helper::Mod64;
      default: return isLong ? Helper::UMod128 : Helper::UMod64;
    }
  }

  Halves divideByPowerOfTwo(Op op, Halves a, int64_t divisor) {
    const Halves count = splitConstant(std::countr_zero<uint64_t>(divisor));
    const Halves mask = splitConstant(divisor - 1);
    if (op == Op::UDiv) return arithmetic(Op::RShift, a, count);
    if (op == Op::UMod) return arithmetic(Op::And, a, mask);
    // Adding the mask to a negative number makes the shift round towards zero.
    const Halves sign = arithmetic(Op::ARShift, a, splitConstant(whole_.bits() - 1));
    const Halves bias = arithmetic(Op::And, sign, mask);
    const Halves biased = arithmetic(Op::Add, a, bias);
    if (op == Op::Div) return arithmetic(Op::ARShift, biased, count);
    return arithmetic(Op::Sub, arithmetic(Op::And, biased, mask), bias);
  }

  Halves divide(const Node& node, Halves a, Halves b) {
    const Node divisor = function_[node[1]];
    if (divisor.op == Op::Const && divisor.value() > 0 && std::has_single_bit<uint64_t>(divisor.value()))
      return divideByPowerOfTwo(node.op, a, divisor.value());
    // libgcc divides by zero as the hardware does. A division of words gets the check that the target needs.
    if (node.mayTrap() && context_.target.quirks().divisionByZeroIsSilent) apply(Op::UDiv, a.low, anyBits(b));
    const TempId low = function_.addTemp(half_);
    const TempId high = function_.addTemp(half_);
    const NodeId callee = function_.addLeaf(Op::Name, function_.word, Unit::helper(helperFor(node.op)));
    const NodeId call = function_.add(Op::CallStmt, Void, {callee, a.low, a.high, b.low, b.high}, position_);
    function_[call].setPayload(function_.callSites.add({.resultTypes = {half_, half_}, .resultTemps = {low, high}}));
    append(call);
    return {function_.addRead(low), function_.addRead(high)};
  }

  const Type whole_;
  const PassContext& context_;
  IdVector<TempId, TempId> highTemps_;
  TempId filler_ = TempId::None;  ///< The parameter for a last register that a pair has passed over.
};

}  // namespace

void splitIntegers(Function& function, Type whole, const PassContext& context) {
  Splitter(function, whole, context).run();
}

}  // namespace irc
