#include "passes/lower/lower_calls.h"

#include <utility>

#include "ir/bits.h"
#include "passes/lower/register_budget.h"
#include "passes/lower/rewriter.h"

namespace irc {
namespace {

/// Every convention has the registers for one result of up to two words.
bool hasPlainResults(std::span<const Type> results, Type word) {
  return results.empty() || (results.size() == 1 && results[0].bits() <= 2 * word.bits());
}
bool isPlain(const CallSite& site, Type word) {
  return site.transfers.empty() && hasPlainResults(site.resultTypes, word) && site.convention == NameId::None;
}

class CallLowering : Rewriter {
 public:
  CallLowering(Function& function, const PassContext& context)
      : Rewriter(function, false),
        context_(context),
        budget_(budgetOf(context, function.convention, function.position)),
        results_(function.results, budget_, function.word) {}

  void run() {
    position_ = function_.position;
    lowerSignature();
    rewriteStatements([&](NodeId statement) {
      if (function_[statement].op == Op::CallStmt) return lowerCall(statement);
      if (function_[statement].op == Op::Return) lowerReturn(statement);
      append(statement);
      followsTailCall_ = false;
    });
  }

 private:
  const Aggregate& aggregateOf(Transfer transfer) const { return context_.unit.aggregates[transfer.aggregate]; }
  NodeId addSlot(uint64_t size, uint32_t alignment) {
    return function_.addLeaf(Op::Slot, function_.word, function_.slots.add({static_cast<uint32_t>(size), alignment}));
  }
  /// Has room for parts that reach past the aggregate's end.
  NodeId addSlotFor(const Aggregate& aggregate) {
    return addSlot(alignUp(aggregate.size, 8), std::max(aggregate.alignment, 8U));
  }
  void copy(NodeId to, NodeId from, uint32_t size) {
    append(function_.add(Op::Copy, Void, {to, from, constant(function_.word, size)}, position_));
  }
  static bool reachesPastEnd(const Aggregate& aggregate, const AggregateClass& way) {
    return std::ranges::any_of(way.parts,
                               [&](const Field& part) { return part.offset + part.type.bytes() > aggregate.size; });
  }

  /// Classifies one argument or parameter, and takes its registers. Nothing if it stays as it is.
  /// Calls `fill` with a type for each register that must stay unused before it.
  template <class Fill>
  std::optional<AggregateClass> classify(Type type, Transfer transfer, FreeRegisters& registers, Fill fill) const {
    if (transfer.passing == Passing::Value) {
      registers.take(type);
      return std::nullopt;
    }
    const bool isResult = transfer.passing == Passing::ResultAt;
    const AggregateClass way = context_.target.classify(aggregateOf(transfer), isResult);
    if (way.way == AggregateClass::InRegisters) {
      if (isResult || registers.takeAll(way.parts)) return way;
      const Type filler = way.parts[0].type.isFloat() ? F64 : function_.word;
      for (unsigned count = registers.passOver(filler); count > 0; --count) fill(filler);
      return std::nullopt;
    }
    if (isResult ? !budget_.hasResultAddressRegister : way.way == AggregateClass::ByAddress)
      registers.take(function_.word);
    return !isResult && way.way == AggregateClass::ByAddress ? std::optional(way) : std::nullopt;
  }

  void lowerSignature() {
    FreeRegisters registers = FreeRegisters::forArguments(budget_, function_.word);
    std::vector<Parameter> parameters;
    if (results_.bytes != 0) {
      registers.take(function_.word);
      resultMemory_ = function_.addRead(parameters.emplace_back(Parameter{function_.addTemp(function_.word)}).temp);
      std::erase_if(function_.results,
                    [&, i = 0](Type) mutable { return results_.offsets[i++] != ResultLayout::inRegister; });
    }
    for (const Parameter& parameter : function_.parameters) {
      const std::optional<AggregateClass> way =
          classify(function_.typeOf(parameter), parameter.transfer, registers,
                   [&](Type type) { parameters.push_back({function_.addTemp(type)}); });
      if (!way || way->way == AggregateClass::ByAddress) {
        parameters.push_back(way ? Parameter{parameter.temp} : parameter);
        continue;
      }
      const NodeId slot = addSlotFor(aggregateOf(parameter.transfer));
      assign(parameter.temp, slot);
      for (const Field& part : way->parts) {
        if (parameter.transfer.passing == Passing::ResultAt)
          function_.results.push_back(part.type);
        else
          store(slot, part.offset,
                function_.addRead(parameters.emplace_back(Parameter{function_.addTemp(part.type)}).temp));
      }
      if (parameter.transfer.passing != Passing::ResultAt) continue;
      resultMemory_ = slot;
      resultParts_ = way->parts;
    }
    function_.parameters = std::move(parameters);

    givesStatus_ = function_.results.empty() && context_.unit.nameOf(function_.symbol) == "main";
    if (givesStatus_) function_.results = {I32};
  }

  void lowerReturn(NodeId statement) {
    const SmallVector<NodeId, 4> values(function_.operands(statement));
    SmallVector<NodeId, 4> kept;
    for (size_t i = 0; i < values.size(); ++i) {
      if (results_.offsets[i] == ResultLayout::inRegister)
        kept.push_back(results_.bytes == 0 ? values[i] : leafOf(values[i]));
      else if (!followsTailCall_)
        store(resultMemory_, results_.offsets[i], values[i]);
    }
    for (const Field& part : resultParts_) kept.push_back(load(part.type, resultMemory_, part.offset));
    if (givesStatus_) kept.push_back(constant(I32, 0));
    function_.setOperands(statement, kept);
  }

  void lowerCall(NodeId call) {
    CallSite& site = function_.callSites[function_[call].callSite()];
    if (givesStatus_) function_[call].attributes = without(function_[call].attributes, Attribute::Tail);
    followsTailCall_ = function_[call].has(Attribute::Tail);
    if (isPlain(site, function_.word)) return append(call);
    if (followsTailCall_ && !site.transfers.empty())
      fail(position_, "a tail call cannot have an aggregate argument or result");

    const Budget budget = budgetOf(context_, site.convention, position_);
    const ResultLayout results(site.resultTypes, budget, function_.word);
    if (site.transfers.empty() && results.bytes == 0) return append(call);
    function_[call].attributes = without(function_[call].attributes, Attribute::Pure | Attribute::ReadOnly);

    const CallSite before = std::exchange(site, {.convention = site.convention});
    const SmallVector<NodeId, 8> arguments(function_.operands(call));
    SmallVector<NodeId, 8> operands = {arguments[0]};
    const auto pass = [&](NodeId value, Transfer transfer = {}) {
      operands.push_back(value);
      site.transfers.push_back(transfer);
    };
    FreeRegisters registers = FreeRegisters::forArguments(budget, function_.word);
    NodeId memory = NodeId::None;
    if (results.bytes != 0) {
      if (followsTailCall_ && results.offsets != results_.offsets)
        fail(position_, "a tail call must have the results of its caller");
      registers.take(function_.word);
      pass(memory = followsTailCall_ ? resultMemory_ : addSlot(results.bytes, 8));
    }

    std::optional<AggregateClass> returned;
    for (size_t i = 0; i + 1 < arguments.size(); ++i) {
      if (i == before.fixedArguments) site.fixedArguments = static_cast<uint32_t>(operands.size() - 1);
      const Transfer transfer = before.transferOf(i);
      const std::optional<AggregateClass> way =
          classify(typeOf(arguments[i + 1]), transfer, registers, [&](Type type) { pass(constant(type, 0)); });
      if (!way) {
        pass(arguments[i + 1], transfer);
      } else if (transfer.passing == Passing::ResultAt) {
        memory = leafOf(arguments[i + 1]);
        returned = way;
      } else {
        const NodeId address = readableCopy(arguments[i + 1], aggregateOf(transfer), *way);
        if (way->way == AggregateClass::ByAddress) pass(address);
        for (const Field& part : way->parts) pass(load(part.type, address, part.offset));
      }
    }
    if (before.isVariadic() && !site.isVariadic()) site.fixedArguments = static_cast<uint32_t>(operands.size() - 1);
    if (std::ranges::all_of(site.transfers, [](Transfer each) { return each.passing == Passing::Value; }))
      site.transfers.clear();
    function_.setOperands(call, operands);
    append(call);
    if (returned)
      receiveAggregate(site, memory, aggregateOf(before.transfers[0]), *returned);
    else
      receiveResults(site, before, results, memory);
  }

  NodeId readableCopy(NodeId address, const Aggregate& aggregate, const AggregateClass& way) {
    if (way.way == AggregateClass::InRegisters && !reachesPastEnd(aggregate, way)) return leafOf(address);
    const NodeId slot = addSlotFor(aggregate);
    copy(slot, address, aggregate.size);
    return slot;
  }

  TempId takeResult(CallSite& site, Type type) {
    site.resultTypes.push_back(type);
    site.resultTemps.push_back(function_.addTemp(type));
    return site.resultTemps.back();
  }

  void receiveAggregate(CallSite& site, NodeId destination, const Aggregate& aggregate, const AggregateClass& way) {
    const NodeId address = reachesPastEnd(aggregate, way) ? addSlotFor(aggregate) : destination;
    for (const Field& part : way.parts) store(address, part.offset, function_.addRead(takeResult(site, part.type)));
    if (address != destination) copy(destination, address, aggregate.size);
  }

  /// The temps are assigned in order, since one may stand twice.
  void receiveResults(CallSite& site, const CallSite& before, const ResultLayout& results, NodeId memory) {
    for (size_t i = 0; i < before.resultTemps.size(); ++i) {
      const Type type = before.resultTypes[i];
      if (results.offsets[i] != ResultLayout::inRegister) {
        if (!followsTailCall_) assign(before.resultTemps[i], load(type, memory, results.offsets[i]));
      } else if (followsTailCall_) {
        site.resultTypes.push_back(type);
        site.resultTemps.push_back(before.resultTemps[i]);
      } else {
        assign(before.resultTemps[i], function_.addRead(takeResult(site, type)));
      }
    }
  }

  const PassContext& context_;
  Budget budget_;
  ResultLayout results_;
  NodeId resultMemory_ = NodeId::None;
  SmallVector<Field, 4> resultParts_;
  bool givesStatus_ = false;
  bool followsTailCall_ = false;
};

}  // namespace

Changed lowerCalls(Function& function, const PassContext& context) {
  const auto hasTransfer = [](const Parameter& each) { return each.transfer.passing != Passing::Value; };
  if (hasPlainResults(function.results, function.word) && function.convention == NameId::None &&
      context.unit.nameOf(function.symbol) != "main" && std::ranges::none_of(function.parameters, hasTransfer) &&
      std::ranges::all_of(function.callSites, [&](const CallSite& each) { return isPlain(each, function.word); }))
    return Changed::Nothing;
  CallLowering(function, context).run();
  return Changed::Values;
}

}  // namespace irc
