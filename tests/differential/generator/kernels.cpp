// What hides values from the optimiser, and the small functions in which it has a clear view of a few statements.
#include "generator.h"

namespace irc::generator {

/// Adds a statement that puts the value in a new temp, and returns the read of that temp.
Text Generator::let(Text& statements, Type type, const Text& value) {
  const Text read = fill("(TEMP $0)", {addTemp(type)});
  statements += fill("(MOVE $0 $1)\n", {read, value});
  return read;
}

Text Generator::hidden(const Text& word) { return fill("(CALL (NAME hide) $0)", {word}); }

Text Generator::hiddenNumber(int number, Type type) {
  const Text word = choose_.percent(30) ? hidden(fill("(CONST $0)", {number}))
                                        : fill("(ADD (ZEXT.word (MEM.i8 (NAME zeros))) (CONST $0))", {number});
  return resized(word, word_, type, true);
}

/// A condition that is false whenever it is evaluated.
Text Generator::never() {
  const Variable* const counter = choose_.pickIf(scope_.variables, [](const Variable& v) { return v.isIndex; });
  const Text offset = counter != nullptr && choose_.percent(75)
                          ? resized(fill("(TEMP $0)", {counter->name}), counter->type, word_)
                          : fill("(CONST $0)", {choose_.below(arrayLength)});
  return fill("(MEM.i8 (ADD (NAME zeros) $0)$1)", {offset, choose_.maybe(30, " :alias pool")});
}

Text Generator::unreached(const Text& statements) {
  return fill("(CJUMP $0 $1 $2)\n(LABEL $1)\n$3(LABEL $2)\n", {never(), fresh("l"), fresh("l"), statements});
}

/// A loop in the plainest form, which the optimiser can seldom unroll, as it does not know the number of trips.
/// `makeBody` is given the counter as a word. Only a loop of no trips is sure to have a test before its first.
Text Generator::hiddenLoop(unsigned trips, const std::function<Text(const Text&)>& makeBody, Type type) {
  const Restore restore(scope_);
  if (type.isVoid()) type = choose_.pick({word_, word_, I32});
  Text text;
  const Text limit = let(
      text, type,
      trips == 0 || choose_.percent(90) ? hiddenNumber(static_cast<int>(trips), type) : fill("(CONST $0)", {trips}));
  const Text counter = let(text, type, "(CONST 0)");
  scope_.variables.push_back({body_.locals.back().name, type, false, true});
  scope_.trips *= std::max(trips, 1U);
  const Text test = fill("($0.$1 $2 $3)", {choose_.pick({"LT", "LT", "LT", "LT", "ULT", "NEQ"}), type, counter, limit});
  const Text top = fresh("l");
  const Text done = fresh("l");
  if (trips == 0 || choose_.percent(40)) text += fill("(CJUMP $0 $1 $2)\n", {test, top, done});
  return text + fill("(LABEL $0)\n$1(MOVE $2 (ADD.$3 $2 (CONST 1)$4))\n(CJUMP $5 $0 $6)\n(LABEL $6)\n",
                     {top, makeBody(resized(counter, type, word_, true)), counter, type, choose_.maybe(70, " :nsw"),
                      test, done});
}

/// Puts statements in a function of their own, a kernel, and returns the statement that calls it. It is passed the
/// words, whose reads `makeBody` is given, and then two values. Its nodes count as those of the caller.
Text Generator::outlined(const std::vector<Text>& words, const MakeKernel& makeBody) {
  const Callee kernel{.name = freshSymbol("kernel"),
                      .parameters = {{Parameter::Scalar, anyType()}, {Parameter::Scalar, anyType()}},
                      .results = {I64},
                      .isPure = body_.self.isPure,
                      .cost = body_.self.cost};
  Body caller = std::move(body_);
  Scope outer = std::move(scope_);
  beginFunction(kernel, caller.budget - 4);
  scope_.trips = outer.trips;
  scope_.depth = outer.depth;
  scope_.mayTrap = outer.mayTrap;
  scope_.mayLeave = false;

  Text parameters;
  Text passed;
  std::vector<Text> reads;
  for (const Text& word : words) {
    const Text name = fresh("a");
    parameters += fill(" ($0 word)", {name});
    passed += " " + word;
    reads.push_back(fill("(TEMP $0)", {name}));
  }
  Text statements = "(MOVE (TEMP sum) (CONST 0))\n" + receiveParameters(parameters);
  statements += makeBody(reads);
  const char* const attributes =
      choose_.pick({" :noinline", " :noinline", " :noinline", " :local :noinline", " :local"});
  endFunction(fill("$0$1 (PARAMS$2) (RESULTS i64)", {attributes, choose_.maybe(8, " :no_builtin"), parameters}),
              statements + "(RETURN (TEMP sum))");

  caller.budget = body_.budget;
  caller.self.cost = body_.self.cost;
  ++caller.effects;
  body_ = std::move(caller);
  scope_ = std::move(outer);
  const Text call = fill("(CALL.i64 (NAME $0)$1$2)", {kernel.name, passed, arguments(kernel, false)});
  return observe(I64, call);
}

/// A statement in a kernel whose parameters point at arrays, which may be one and the same, or global ones.
Text Generator::kernelOf(Shape shape) {
  std::vector<Array> arrays;
  std::vector<Text> addresses;
  for (unsigned count = scope_.arrays.empty() ? 0 : choose_.below(3); count > 0; --count) {
    arrays.push_back(!arrays.empty() && choose_.percent(50) ? Array(arrays[0]) : choose_.pick(scope_.arrays));
    addresses.push_back(arrays.back().address);
  }
  return outlined(addresses, [&](const std::vector<Text>& parameters) {
    for (size_t index = 0; index < arrays.size(); ++index) {
      arrays[index].address = parameters[index];
      scope_.arrays.insert(scope_.arrays.end(), 2, arrays[index]);
    }
    const std::vector<Variable> variables = scope_.variables;
    Text text = (this->*shape)();
    for (const Variable& variable : variables)
      text += choose_.part("", [&] { return observe(variable.type, fill("(TEMP $0)", {variable.name})); });
    return text;
  });
}

/// A kernel that ends by calling itself, perhaps with an operator on the result, and has one `RETURN` for all its ways.
Text Generator::recursiveKernel() {
  const unsigned depth = choose_.between(1, 4);
  return outlined({hiddenNumber(static_cast<int>(depth), word_)}, [&](const std::vector<Text>& parameters) {
    const Callee self = body_.self;
    scope_.trips *= depth + 1;
    const Text done = fresh("l");
    Text text = observation();
    text += fill("(CJUMP (LEQ $0 (CONST 0)) $1)\n", {parameters[0], done});
    if (choose_.percent(50)) text += choose_.part("", [&] { return store(); });
    const auto recur = [&] {
      const Text call =
          fill("(CALL.i64 (NAME $0) (SUB $1 (CONST 1))$2)", {self.name, parameters[0], arguments(self, true)});
      const char* const op = choose_.pick({"", "ADD", "ADD", "MUL", "SUB"});
      return fill("(MOVE (TEMP sum) $0)\n", {*op == 0 ? call : fill("($0.i64 (TEMP sum) $1)", {op, call})});
    };
    if (choose_.percent(30))
      text += fill("(CJUMP $0 $1)\n$2(JUMP (NAME $3))\n(LABEL $1)\n", {test(0), fresh("l"), recur(), done});
    return text + fill("$0(LABEL $1)\n", {recur(), done});
  });
}

}  // namespace irc::generator
