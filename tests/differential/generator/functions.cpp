// Functions, and calls of them.
#include <algorithm>

#include "generator.h"

namespace irc::generator {
namespace {

/// Calls are refused where they would make one call of a function evaluate more nodes than this.
constexpr unsigned costLimit = 20000;

constexpr const char* handOnSum =
    "(MOVE (MEM.i64 (NAME checksum)) (ADD.i64 (TEMP sum) (MUL.i64 (MEM.i64 (NAME checksum)) (CONST 31))))\n";

}  // namespace

bool Callee::canBeInTailCall() const {
  return !resultRecord && std::ranges::all_of(parameters, [](const Parameter& parameter) {
    return parameter.kind == Parameter::Scalar || parameter.kind == Parameter::ArrayAddress;
  });
}

Callee Generator::chooseSignature() {
  // A twin of an earlier function can call it in tail position, with arguments on the stack too.
  Callee callee = !callees_.empty() && choose_.percent(25) ? choose_.pick(callees_) : Callee{};
  const bool isTwin = !callee.name.empty();
  callee.name = freshSymbol("function");
  callee.cost = 0;
  if (isTwin) return callee;

  callee.isPure = choose_.percent(15);
  for (unsigned count = choose_.pick({0, 1, 2, 2, 3, 4, 5, 7, 10, 18}); count > 0; --count) {
    if (!callee.isPure && choose_.percent(15))
      callee.parameters.push_back({Parameter::ArrayAddress, globals_[choose_.below(3)].element});
    else if (!callee.isPure && !records_.empty() && choose_.percent(25))
      callee.parameters.push_back({Parameter::ByValue, Void, choose_.below(records_.size())});
    else
      callee.parameters.push_back({Parameter::Scalar, anyType()});
  }
  if (!callee.isPure && choose_.percent(8)) {
    for (unsigned count = choose_.between(1, 20); count > 0; --count)
      callee.parameters.push_back({Parameter::Variadic, anyType() == I128 ? I128 : choose_.pick({I32, I64, F64, F64})});
  }
  if (callee.isPure) callee.results.push_back(I64);
  if (!callee.isPure && !records_.empty() && choose_.percent(30)) {
    callee.resultRecord = choose_.below(records_.size());
    return callee;
  }
  for (unsigned count = choose_.pick({0, 1, 1, 1, 1, 2, 2, 3, 7}); count > 0; --count)
    callee.results.push_back(anyType());
  return callee;
}

void Generator::beginFunction(Callee signature, int budget) {
  body_ = {.self = std::move(signature), .locals = {{"sum", I64}}, .budget = budget};
  scope_ = {};
  for (const Array& array : globals_)
    if (!body_.self.isPure || array.isReadOnly) scope_.arrays.push_back(array);
  if (!body_.self.isPure && choose_.percent(25)) scope_.places = scalars_;
}

void Generator::endFunction(const Text& headers, const Text& statements) {
  Text locals;
  for (const Variable& local : body_.locals)
    if (statements.find(local.name) != Text::npos) locals += fill(" ($0 $1)", {local.name, local.type});
  Text slots;
  for (const auto& [name, declaration] : body_.slots)
    if (statements.find(name) != Text::npos) slots += declaration;
  addItem(body_.self.name, fill(" (FUNC $0$1\n(LOCALS$2) (SLOTS$3) (SEQ\n$4))\n",
                                {body_.self.name, headers, locals, slots, statements}));
}

void Generator::addFunction() {
  const bool isSmall = choose_.percent(25);
  Callee signature = chooseSignature();
  beginFunction(std::move(signature), isSmall ? 10 : choose_.pick({50, 100, 150, 300}));
  const Callee& self = body_.self;
  Text headers = choose_.pick({"", " :local", " :local", " :hidden", " :weak"});
  headers += choose_.pick({"", "", "", " :noinline", " :noinline", " :inline", " :always_inline", " :cold"});
  headers += choose_.maybe(8, " :no_builtin");
  if (!self.parameters.empty() && self.parameters.back().kind == Parameter::Variadic) headers += " :variadic";

  Text parameters;
  Text statements = "(MOVE (TEMP sum) (CONST 0))\n" + receiveParameters(parameters);
  statements += declareVariables(isSmall ? 1 : choose_.pick({2, 4, 4, 6, 10, 24}));
  const std::vector<Variable> variables = scope_.variables;
  while (body_.budget > 0) statements += statement();
  // Using every variable at the end keeps them all live throughout.
  const unsigned keepChance = choose_.pick({30, 100, 100});
  for (const Variable& variable : variables) {
    if (choose_.percent(keepChance))
      statements += choose_.part("", [&] { return observe(variable.type, fill("(TEMP $0)", {variable.name})); });
  }
  statements += choose_.part("", [&] { return recursion(); });
  statements += leave();

  Text results;
  for (const Type type : self.results) results += " " + type.name();
  endFunction(fill("$0 (PARAMS$1) (RESULTS$2)", {headers, parameters, results}), statements);
  callees_.push_back(self);
}

/// Brings the parameters into scope, and returns the statements that fetch the variadic ones.
Text Generator::receiveParameters(Text& declarations) {
  if (const auto record = body_.self.resultRecord)
    declarations += fill(" (result (RESULT_AT $0))", {records_[*record].name});
  Text statements;
  Text list;
  for (const Parameter& parameter : body_.self.parameters) {
    const Text name = parameter.kind == Parameter::Variadic ? addTemp(parameter.type) : fresh("a");
    switch (parameter.kind) {
      case Parameter::Scalar:
        declarations += fill(" ($0 $1)", {name, parameter.type});
        scope_.variables.push_back({name, parameter.type});
        break;
      case Parameter::ArrayAddress:
        declarations += fill(" ($0 ptr)", {name});
        scope_.arrays.push_back({fill("(TEMP $0)", {name}), parameter.type});
        break;
      case Parameter::ByValue:
        declarations += fill(" ($0 (BYVAL $1))", {name, records_[parameter.record].name});
        statements += observeMembers(records_[parameter.record], fill("(TEMP $0)", {name}));
        for (const Member& member : records_[parameter.record].members)
          scope_.places.push_back({fill("(ADD (TEMP $0) (CONST $1))", {name, member.offset}), member.type});
        break;
      case Parameter::Variadic:
        if (list.empty()) {
          list = addSlot(32, 8);
          statements += fill("(VA_START (SLOT $0))\n", {list});
        }
        statements += fill("(MOVE (TEMP $0) (VA_ARG.$1 (SLOT $2)))\n", {name, parameter.type, list});
        scope_.variables.push_back({name, parameter.type});
        break;
    }
  }
  return statements;
}

Text Generator::declareVariables(unsigned count) {
  Text statements;
  for (; count > 0; --count) {
    const Type type = anyType();
    const Text name = addTemp(type);
    statements += fill("(MOVE (TEMP $0) $1)\n", {name, choose_.part(constant(type), [&] { return load(type); })});
    scope_.variables.push_back({name, type});
  }
  return statements;
}

Text Generator::addTemp(Type type) {
  body_.locals.push_back({fresh("t"), type});
  return body_.locals.back().name;
}

Text Generator::addSlot(unsigned size, unsigned alignment) {
  const Text name = fresh("s");
  body_.slots.emplace_back(name, fill(" ($0 $1 $2)", {name, size, alignment}));
  return name;
}

/// Hands on the function's checksum, and returns.
Text Generator::leave() {
  const Callee& self = body_.self;
  if (self.name == prefix_) return "(RETURN (TEMP sum))\n";
  Text statements = self.isPure ? "" : handOnSum;
  if (self.resultRecord) statements += storeMembers(records_[*self.resultRecord], "(TEMP result)");
  if (choose_.percent(50)) statements += choose_.part("", [&] { return tailCall(); });
  Text values;
  for (const Type type : self.results) values += self.isPure && values.empty() ? " (TEMP sum)" : " " + expression(type);
  return statements + fill("(RETURN$0)\n", {values});
}

Text Generator::tailCall() {
  const Callee& self = body_.self;
  const Callee* const callee = choose_.pickIf(callees_, [&](const Callee& candidate) {
    const auto sameType = [](const Parameter& a, const Parameter& b) { return a.kind == b.kind && a.type == b.type; };
    const bool fitsStack = std::ranges::equal(candidate.parameters, self.parameters, sameType) ||
                           (word_ == I64 && candidate.parameters.size() <= 2);
    return fitsStack && candidate.canBeInTailCall() && self.canBeInTailCall() && candidate.results == self.results &&
           (candidate.isPure || !self.isPure) && self.cost + candidate.cost < costLimit;
  });
  if (callee == nullptr) return {};
  body_.self.cost += callee->cost;
  return finalCall(*callee);
}

/// Returns a callee's results, as they are or, if it is one integer, with a term or a factor.
Text Generator::finalCall(const Callee& callee) {
  if (callee.results.size() == 1 && callee.results[0].isInteger() && choose_.percent(40)) {
    const Type type = callee.results[0];
    return fill("(RETURN ($0.$1 $2 (CALL.$1 (NAME $3)$4)))\n",
                {choose_.pick({"ADD", "MUL"}), type, leaf(type), callee.name, arguments(callee, false)});
  }
  Text temps;
  Text values;
  for (const Type type : callee.results) {
    const Text temp = addTemp(type);
    temps += temp + " ";
    values += fill(" (TEMP $0)", {temp});
  }
  return fill("(CALL_STMT ($0) (NAME $1)$2$3)\n(RETURN$4)\n",
              {temps, callee.name, arguments(callee, true), choose_.maybe(65, " :tail"), values});
}

/// The function calls itself until a global counter runs out, which happens once in the program.
Text Generator::recursion() {
  if (body_.self.isPure || !choose_.percent(20)) return {};
  const Callee self = body_.self;
  const bool isFinal = self.canBeInTailCall() && choose_.percent(60);
  return fill("(CJUMP (LEQ (MEM $0) (CONST 0)) $1)\n(MOVE (MEM $0) (SUB (MEM $0) (CONST 1)))\n$2(LABEL $1)\n",
              {addData(" :local", "3"), fresh("l"), isFinal ? handOnSum + finalCall(self) : callOf(self)});
}

const Callee* Generator::affordableCallee(std::optional<Type> firstResult) {
  return choose_.pickIf(callees_, [&](const Callee& callee) {
    const bool gives = !firstResult || (!callee.results.empty() && callee.results[0] == *firstResult);
    return gives && (callee.isPure || !body_.self.isPure) && body_.self.cost + scope_.trips * callee.cost < costLimit;
  });
}

Text Generator::arguments(const Callee& callee, bool isTail) {
  Text text;
  bool isPastFixed = false;
  for (const Parameter& parameter : callee.parameters) {
    if (parameter.kind == Parameter::Variadic && !std::exchange(isPastFixed, true)) text += " ...";
    if (parameter.kind == Parameter::ArrayAddress) {
      const auto fits = [&](const Array& array) { return array.element == parameter.type && !array.isReadOnly; };
      // The frame is gone by the time that a tail call runs.
      text += " " + choose_.pickIf(isTail ? globals_ : scope_.arrays, fits)->address;
    } else if (parameter.kind == Parameter::ByValue) {
      const Record& record = records_[parameter.record];
      const Text slot = fill("(SLOT $0)", {addSlot(record.size, record.alignment)});
      text += fill(" (BYVAL $0 (ESEQ (SEQ $1) $2))", {record.name, storeMembers(record, slot), slot});
    } else {
      text += " " + expression(parameter.type, choose_.pick({0, 0, 0, 1, 2}));
    }
  }
  return text;
}

Text Generator::callOperands(const Callee& callee, const Text& resultAt, bool mayBeIndirect) {
  ++body_.effects;
  body_.self.cost += scope_.trips * callee.cost;
  Text target = fill("(NAME $0)", {callee.name});
  if (choose_.percent(15) && mayBeIndirect)
    target = fill("(MEM $0)", {addData(choose_.pick({"", " :local :readonly"}), target)});
  const char* const attribute =
      callee.isPure ? choose_.pick({"", " :pure", " :readonly"}) : choose_.maybe(5, " :unlikely");
  return fill("$0$1$2$3", {target, resultAt, arguments(callee, false), attribute});
}

Text Generator::callOf(const Callee& callee) {
  if (callee.resultRecord) {
    const Record& record = records_[*callee.resultRecord];
    const Text slot = fill("(SLOT $0)", {addSlot(record.size, record.alignment)});
    return fill("(CALL_STMT () $0)\n$1",
                {callOperands(callee, fill(" (RESULT_AT $0 $1)", {record.name, slot})), observeMembers(record, slot)});
  }
  Text temps;
  Text uses;
  std::set<Text> taken;
  const bool takesAll = choose_.percent(90);
  for (const Type type : takesAll ? callee.results : std::vector<Type>{}) {
    const Variable* const variable = choose_.percent(50) ? assignable(type) : nullptr;
    const Text temp = variable != nullptr && taken.insert(variable->name).second ? variable->name : addTemp(type);
    temps += temp + " ";
    uses += choose_.part("", [&] { return observe(type, fill("(TEMP $0)", {temp})); });
  }
  return fill("(CALL_STMT ($0) $1)\n$2",
              {temps, callOperands(callee, {}, takesAll || callee.returnsInRegisters(word_)), uses});
}

Text Generator::call() {
  const Callee* const callee = affordableCallee(std::nullopt);
  return callee != nullptr ? callOf(*callee) : assignment();
}

}  // namespace irc::generator
