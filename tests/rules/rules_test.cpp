// Checks that each algebraic rule fires, and that the generated matcher does what was proved of the rule. An instance
// of a rule's pattern becomes a function that computes both the pattern and what the matcher makes of it, and the
// interpreter compares the two on rows of extreme operands.
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <mutex>
#include <random>

#include "ir/bits.h"
#include "ir/text/printer.h"
#include "irc/run.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/scalar/simplifier.h"

namespace irc {
namespace {

struct Pattern {
  enum Kind { Operator, Variable, Constant, Literal, Test } kind;
  std::string name;
  int64_t value = 0;
  Op op = Op::Const;
  Attribute promise = Attribute::None;
  std::vector<Pattern> operands;
};
Pattern variable(const char* name) { return {Pattern::Variable, name}; }
Pattern constant(const char* name) { return {Pattern::Constant, name}; }
Pattern test(const char* name) { return {Pattern::Test, name}; }
Pattern literal(int64_t value) { return {Pattern::Literal, "", value}; }
Pattern apply(Op op, Attribute promise, std::vector<Pattern> operands) {
  return {Pattern::Operator, "", 0, op, promise, std::move(operands)};
}

enum class Domain { Integers, Floats, AnyType };
struct Rule {
  std::string text;
  Domain domain;
  Pattern pattern;
};
std::vector<Rule> allRules() {
  return {
#include "opt/rule_patterns.inc"
  };
}

constexpr Type types[] = {I8, I16, I32, I64, F32, F64};
constexpr Attribute promises[] = {Attribute::NoSignedWrap, Attribute::NoUnsignedWrap, Attribute::Exact};
constexpr size_t maxVariables = 6;
constexpr size_t extremeRows = 60;
constexpr unsigned instancesOfARule = 12;
/// Random instances of some patterns seldom meet the condition.
constexpr unsigned maxAttempts = 24000;
using Row = int64_t[std::size(types)][maxVariables];
using Random = std::mt19937_64;

template <class Choices>
auto pick(const Choices& choices, Random& random) {
  return choices[random() % std::size(choices)];
}

int64_t extreme(Type type, Random& random) {
  if (type.isFloat()) {
    const double values[] = {0,    -0.0,    1,        -1,    2,        0.5,       3,      0.1,      -4,        1e-45,
                             1e38, 0x1p127, 0x1p-126, 1e308, 0x1p1023, 0x1p-1022, 5e-324, INFINITY, -INFINITY, NAN};
    const double value = pick(values, random);
    return type == F32 ? std::bit_cast<uint32_t>(static_cast<float>(value)) : std::bit_cast<int64_t>(value);
  }
  const int64_t bits = type.bits(), low = minSigned(bits), high = maxSigned(bits);
  const auto power = static_cast<int64_t>(uint64_t{1} << random() % bits), any = static_cast<int64_t>(random());
  const int64_t values[] = {
      0,        0,        1,    1,        -1,   2,        3,        -2,
      low,      low + 1,  high, high - 1, bits, bits - 1, bits - 3, bits - 8,
      bits / 2, any & 63, 255,  128,      any,  power,    ~power,   static_cast<int64_t>(lowMask(1 + random() % bits))};
  return pick(values, random);
}

/// One choice of types, constants and promises for a pattern.
class Instance {
 public:
  Instance(Function& function, Random& random)
      : function_(function),
        random_(random),
        dominators_(function),
        simplifier_(function, dominators_, scratch()),
        emitter_(function, function[entryBlock].nodes) {}

  /// Whether the rule applies. If so, the function returns 0 for each row on which it is right.
  bool build(const Rule& rule, unsigned number) {
    function_[entryBlock].nodes.clear();
    row_ = emitter_.place(function_.addLeaf(Op::Param, I64, 0));
    valid_ = function_.addConstant(I64, 1);
    isFloat_ = rule.domain == Domain::Floats || (rule.domain == Domain::AnyType && random_() % 3 == 0);
    const Op op = rule.pattern.op;
    divides_ = isDivision(op);
    const Type type = isTest(op)                         ? I64
                      : op == Op::IToF || op == Op::UToF ? pick(std::array{F32, F64}, random_)
                      : op == Op::Bitcast                ? pick(std::array{I32, F64}, random_)
                                                         : someType();
    const NodeId before = make(rule.pattern, type, true);
    if (!isWellFormed_) return false;
    std::vector<NodeId> made;
    simplifier_.enter(entryBlock, made);
    const Rewrite after = applyRules(simplifier_, before);
    if (after.value == NodeId::None || after.rule != number) return false;
    for (NodeId node : made) emitter_.place(node);
    EXPECT_EQ(function_[after.value].type, type);
    emitter_.emit(Op::Return, Void, {select(valid_, differs(before, after.value), function_.addConstant(I64, 0))});
    return true;
  }

 private:
  static Scratch& scratch() {
    static Scratch scratch;
    return scratch;
  }

  Type someType() { return isFloat_ ? types[4 + random_() % 2] : types[random_() % 4]; }

  NodeId select(NodeId condition, NodeId yes, NodeId no) {
    return emitter_.emit(Op::Select, I64, {condition, yes, no});
  }

  NodeId differs(NodeId a, NodeId b) {
    const Type type = function_[a].type, bits = Type::integer(type.bits());
    const NodeId different = emitter_.binary(Op::Neq, emitter_.bitcast(a, bits), emitter_.bitcast(b, bits));
    return type.isFloat() ? select(emitter_.binary(Op::Neq, a, a), emitter_.binary(Op::Eq, b, b), different)
                          : different;
  }

  NodeId makeVariable(Type type) {
    const size_t index = variables_++;
    const size_t offset = 8 * (positionIn(std::span(types), type) * maxVariables + index);
    const NodeId value = emitter_.load(type, emitter_.offset(row_, offset));
    // Some rules need to know bits of an operand.
    if (type.isFloat() || random_() % 2 == 0) return value;
    if (type != I8 && random_() % 3 == 0)
      return emitter_.resize(emitter_.load(I8, emitter_.offset(row_, offset)), type,
                             random_() % 2 ? Op::ZExt : Op::SExt);
    if (random_() % 3 == 0) return emitter_.binary(Op::ARShift, value, static_cast<int64_t>(type.bits() - 5));
    const NodeId masked = emitter_.binary(Op::And, value, pick(std::array<int64_t, 5>{1, 15, 127, -16, -256}, random_));
    return emitter_.emit(Op::Select, type, {row_, masked, masked});
  }

  NodeId makeLeaf(const Pattern& pattern, Type type) {
    if (pattern.kind == Pattern::Variable) return makeVariable(type);
    if (pattern.kind == Pattern::Constant) return simplifier_.constant(type, extreme(type, random_));
    const Type compared = pick(types, random_);
    const NodeId left = makeVariable(compared);
    const auto op = static_cast<Op>(static_cast<unsigned>(Op::Eq) + random_() % 10);
    return emitter_.binary(op, left, makeVariable(compared));
  }

  Type operandTypeOf(Op op, Type type) {
    if (isTest(op)) return someType();
    if (infoOf(op).shape != Shape::Conversion) return type;
    if (op == Op::Bitcast) return type == I32 ? F32 : type == F32 ? I32 : type == I64 ? F64 : I64;
    const Type from = someType();
    isWellFormed_ &= op == Op::Trunc                    ? from.bits() > type.bits()
                     : op == Op::ZExt || op == Op::SExt ? from.bits() < type.bits()
                                                        : from != type;
    return from;
  }

  NodeId make(const Pattern& pattern, Type type, bool isRoot = false) {
    if (pattern.kind == Pattern::Literal) return simplifier_.constant(type, pattern.value);
    if (pattern.kind != Pattern::Operator) {
      const auto [place, isNew] = named_.try_emplace(pattern.name);
      if (isNew) place->second = makeLeaf(pattern, type);
      isWellFormed_ &= function_[place->second].type == type;
      return place->second;
    }
    const Type operandType = operandTypeOf(pattern.op, type);
    SmallVector<NodeId, 3> operands;
    for (const Pattern& operand : pattern.operands)
      operands.push_back(make(operand, pattern.op == Op::Select && operands.empty() ? I64 : operandType));
    const bool isBased = has(pattern.promise, Attribute::Base);
    isWellFormed_ &= !isBased || type == I64;
    if (has(pattern.op, Property::Commutative) && !isBased && function_[operands[1]].op != Op::Const && random_() % 2)
      std::swap(operands[0], operands[1]);
    const NodeId node = emitter_.place(function_.add(pattern.op, type, operands));
    if (!isWellFormed_ || type.isFloat()) return node;
    isWellFormed_ = !isDivision(pattern.op) || !function_[operands[1]].isConstant(0);
    if (isBased) function_[node].attributes |= Attribute::Base;
    for (const Attribute attribute : promises) promise(node, attribute & pattern.promise);
    const Attribute extra = pick(promises, random_);
    // A broken promise in a divisor is a fault even if the quotient is not used.
    if ((isRoot || !divides_) && random_() % 2) promise(node, extra & infoOf(pattern.op).attributes);
    return node;
  }

  /// Makes a promise, and leaves out the rows that break it.
  void promise(NodeId id, Attribute attribute) {
    if (attribute == Attribute::None) return;
    const NodeId broken = breaks(function_[id], attribute);
    function_[id].attributes |= attribute;
    valid_ = select(valid_, emitter_.binary(Op::Eq, broken, 0), valid_);
  }

  NodeId breaks(Node node, Attribute attribute) {
    const bool isSigned = attribute == Attribute::NoSignedWrap;
    const auto with = [&](Op op) { return emitter_.binary(op, node[0], node[1]); };
    const auto isNotUndoneBy = [&](Op op) {
      return emitter_.binary(Op::Neq, emitter_.binary(op, with(node.op), node[1]), node[0]);
    };
    switch (node.op) {
      case Op::Add: return with(isSigned ? Op::AddOverflows : Op::UAddOverflows);
      case Op::Sub: return with(isSigned ? Op::SubOverflows : Op::ULt);
      case Op::Mul: return with(isSigned ? Op::MulOverflows : Op::UMulOverflows);
      case Op::Neg: return emitter_.binary(Op::Eq, node[0], minSigned(node.type.bits()));
      case Op::LShift: return isNotUndoneBy(isSigned ? Op::ARShift : Op::RShift);
      case Op::Div:
      case Op::UDiv: return isNotUndoneBy(Op::Mul);
      default: return isNotUndoneBy(Op::LShift);
    }
  }

  Function& function_;
  Random& random_;
  const Dominators dominators_;
  Simplifier simplifier_;
  Emitter emitter_;
  std::map<std::string, NodeId> named_;
  NodeId row_ = NodeId::None, valid_ = NodeId::None;
  unsigned variables_ = 0;
  bool isFloat_ = false, divides_ = false, isWellFormed_ = true;
};

constexpr const char* driver = R"((COMPUNIT rules
 (FUNC main (PARAMS) (RESULTS i32) (LOCALS (row ptr) (wrong word))
  (SEQ (MOVE (TEMP job) (NAME jobs))
   (LABEL next) (CJUMP (MEM (TEMP job)) start done)
   (LABEL start) (MOVE (TEMP row) (MEM (ADD (TEMP job) (CONST 8))))
   (LABEL check) (CALL_STMT (wrong) (MEM (TEMP job)) (TEMP row)) (CJUMP (TEMP wrong) failed)
   (MOVE (TEMP row) (ADD (TEMP row) (MEM (ADD (TEMP job) (CONST 16)))))
   (CJUMP (ULT (TEMP row) (MEM (ADD (TEMP job) (CONST 24)))) check)
   (MOVE (TEMP job) (ADD (TEMP job) (CONST 32))) (JUMP (NAME next))
   (LABEL failed) (RETURN (TRUNC.i32 (ADD (DIV (SUB (TEMP job) (NAME jobs)) (CONST 32)) (CONST 1))))
   (LABEL done) (RETURN (CONST 0))))))";

/// Collects instances of one rule in a module, whose `main` gives the number of the first wrong one.
class Checker {
 public:
  Checker(const Rule& rule, unsigned number)
      : rule_(rule),
        number_(number),
        random_(number),
        module_(std::move(*Module::parse(driver, "driver.tir", {.target = "x86_64"}))) {}

  /// Whether any was found to which the rule applies.
  bool addInstances() {
    for (unsigned attempt = 0; attempt < maxAttempts && checks_.size() < instancesOfARule; ++attempt) tryInstance();
    return !checks_.empty();
  }

  void run() {
    Unit& unit = module_.unit();
    Data& jobs = unit.defineData(symbolOf("jobs"), SymbolAttribute::None, Position::None);
    const auto start = reinterpret_cast<uint64_t>(extremes());
    for (const SymbolId check : checks_) {
      jobs.appendAddress(check, 0, 8, Position::None);
      for (uint64_t word : {start, sizeof(Row), start + sizeof(Row) * extremeRows})
        jobs.appendScalar(I64, 8, word, Position::None);
    }
    jobs.appendZeros(8, Position::None);
    const Result<int> wrong = interpret(module_, {"rules"});
    if (!wrong)
      ADD_FAILURE() << wrong.error().message;
    else if (*wrong != 0)
      ADD_FAILURE() << print(unit, *unit.functionOf(checks_[*wrong - 1]));
  }

 private:
  static const Row* extremes() {
    static Row rows[extremeRows];
    static std::once_flag once;
    std::call_once(once, [] {
      Random random(1);
      for (Row& row : rows)
        for (size_t type = 0; type < std::size(types); ++type)
          for (int64_t& value : row[type]) value = extreme(types[type], random);
    });
    return rows;
  }

  SymbolId symbolOf(const std::string& name) { return module_.unit().symbolFor(module_.unit().names.intern(name)); }

  void tryInstance() {
    Function function;
    function.word = I64;
    function.form = Form::Ssa;
    function.parameters = {{function.addTemp(I64)}};
    function.results = {I64};
    function[function.addBlock()].nodes = {function.add(Op::Unreachable, Void)};
    if (!Instance(function, random_).build(rule_, number_)) return;
    function.symbol = symbolOf("check" + std::to_string(checks_.size()));
    checks_.push_back(function.symbol);
    module_.unit().defineFunction(function.symbol, SymbolAttribute::None, Position::None) = function;
  }

  const Rule& rule_;
  const unsigned number_;
  Random random_;
  Module module_;
  std::vector<SymbolId> checks_;
};

TEST(Rules, FireAndAgreeWithTheInterpreter) {
  const std::vector<Rule> rules = allRules();
  for (unsigned number = 0; number < rules.size(); ++number) {
    SCOPED_TRACE(rules[number].text);
    Checker checker(rules[number], number);
    EXPECT_TRUE(checker.addInstances()) << "the rule never applies";
    checker.run();
  }
}

}  // namespace
}  // namespace irc
