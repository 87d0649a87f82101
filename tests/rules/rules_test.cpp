// Checks each algebraic rule against the interpreter. An instance of a rule's pattern becomes a function that computes
// both the pattern and what the rule makes of it, and the interpreter compares the two on many rows of operands.
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <mutex>
#include <random>
#include <set>

#include "ir/bits.h"
#include "ir/text/printer.h"
#include "irc/run.h"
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

struct Rule {
  std::string text;
  std::string domain;
  Pattern pattern;
};
std::vector<Rule> allRules() {
  return {
#include "opt/rule_patterns.inc"
  };
}

constexpr Type types[] = {I8, I16, I32, I64, F32, F64};
constexpr size_t maxVariables = 6;
constexpr size_t extremeRows = 150;
using Row = int64_t[std::size(types)][maxVariables];
using Random = std::mt19937_64;

/// How many 8-bit operands take all their values. Any more take extreme ones.
unsigned exhaustiveOperands() {
  const char* setting = std::getenv("IRC_RULE_OPERANDS");
  return setting ? std::clamp(std::atoi(setting), 1, 3) : 2;
}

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
  /// With `counter`, the instance is as narrow as can be, and its first constants are that number's bytes.
  Instance(Function& function, Random& random, std::optional<uint32_t> counter, unsigned countedConstants)
      : function_(function),
        random_(random),
        counter_(counter),
        countedConstants_(countedConstants),
        dominators_(function),
        simplifier_(function, dominators_, scratch()),
        emitter_(function, function[entryBlock].nodes) {}

  /// Whether the rule applies. If so, the function returns 0 for each row on which it is right.
  bool build(const Rule& rule, unsigned number) {
    function_[entryBlock].nodes.clear();
    row_ = emitter_.place(function_.addLeaf(Op::Param, I64, 0));
    valid_ = function_.addConstant(I64, 1);
    isFloat_ = rule.domain == "isFloat" || (rule.domain.empty() && !counter_ && random_() % 3 == 0);
    const Op op = rule.pattern.op;
    divides_ = isDivision(op);
    const bool widens = op == Op::ZExt || op == Op::SExt;
    const Type type = isTest(op)                         ? I64
                      : op == Op::IToF || op == Op::UToF ? pick(std::array{F32, F64}, random_)
                      : op == Op::Bitcast                ? pick(std::array{I32, F64}, random_)
                                                         : someType(widens);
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

  unsigned variableCount() const { return variables_; }

 private:
  static Scratch& scratch() {
    static Scratch scratch;
    return scratch;
  }

  Type someType(bool mayBeWider = true) {
    if (isFloat_) return types[4 + random_() % 2];
    return counter_ && !mayBeWider ? I8 : types[random_() % 4];
  }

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
    if (counter_ && type != I8 && type.isInteger()) {
      // A wide operand still takes all values of its lowest byte.
      const NodeId byte = emitter_.load(I8, emitter_.offset(row_, index % 4));
      return emitter_.binary(Op::RotL, emitter_.resize(byte, type, Op::SExt), int64_t{0});
    }
    const size_t offset = counter_ ? index % 4 : 8 * (positionIn(std::span(types), type) * maxVariables + index);
    const NodeId value = emitter_.load(type, emitter_.offset(row_, offset));
    // Some rules need to know bits of an operand.
    if (counter_ || type.isFloat() || random_() % 2 == 0) return value;
    if (type != I8 && random_() % 3 == 0)
      return emitter_.resize(emitter_.load(I8, emitter_.offset(row_, offset)), type,
                             random_() % 2 ? Op::ZExt : Op::SExt);
    if (random_() % 3 == 0) return emitter_.binary(Op::ARShift, value, static_cast<int64_t>(type.bits() - 5));
    const NodeId masked = emitter_.binary(Op::And, value, pick(std::array<int64_t, 5>{1, 15, 127, -16, -256}, random_));
    return emitter_.emit(Op::Select, type, {row_, masked, masked});
  }

  NodeId makeLeaf(const Pattern& pattern, Type type) {
    if (pattern.kind == Pattern::Variable) return makeVariable(type);
    if (pattern.kind == Pattern::Constant) {
      const bool isCounted = counter_ && constants_ < countedConstants_;
      return simplifier_.constant(type,
                                  isCounted ? signExtend(*counter_ >> 8 * constants_++, 8) : extreme(type, random_));
    }
    const Type compared = counter_ ? I8 : pick(types, random_);
    const NodeId left = makeVariable(compared);
    const auto op = static_cast<Op>(static_cast<unsigned>(Op::Eq) + random_() % 10);
    return emitter_.binary(op, left, counter_ ? function_.addConstant(I8, 3) : makeVariable(compared));
  }

  Type operandTypeOf(Op op, Type type) {
    if (isTest(op)) return someType(false);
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
    const Type operandType =
        isRoot && isTest(pattern.op) && random_() % 2 ? someType() : operandTypeOf(pattern.op, type);
    SmallVector<NodeId, 3> operands;
    for (const Pattern& operand : pattern.operands)
      operands.push_back(make(operand, pattern.op == Op::Select && operands.empty() ? I64 : operandType));
    if (has(pattern.op, Property::Commutative) && function_[operands[1]].op != Op::Const && random_() % 2)
      std::swap(operands[0], operands[1]);
    const NodeId node = emitter_.place(function_.add(pattern.op, type, operands));
    if (!isWellFormed_ || type.isFloat()) return node;
    isWellFormed_ = !isDivision(pattern.op) || !function_[operands[1]].isConstant(0);
    promise(node, pattern.promise);
    const Attribute extra =
        pick(std::array{Attribute::NoSignedWrap, Attribute::NoUnsignedWrap, Attribute::Exact}, random_);
    // A broken promise in a divisor is a fault even if the quotient is not used.
    if (!counter_ && (isRoot || !divides_) && random_() % 2) promise(node, extra & infoOf(pattern.op).attributes);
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
  const std::optional<uint32_t> counter_;
  const unsigned countedConstants_;
  const Dominators dominators_;
  Simplifier simplifier_;
  Emitter emitter_;
  std::map<std::string, NodeId> named_;
  NodeId row_ = NodeId::None, valid_ = NodeId::None;
  unsigned variables_ = 0, constants_ = 0;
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
  Checker(const Rule& rule, unsigned number) : rule_(rule), number_(number), random_(number) { restart(); }

  unsigned addExtremes(unsigned wanted) {
    unsigned found = 0;
    for (unsigned attempt = 0; attempt < 400 * wanted && found < wanted; ++attempt) found += add(std::nullopt, 0);
    return found;
  }

  /// The variables take all their values, and so do as many constants as there is room for.
  void addExhaustive() {
    std::set<std::string> variables, constants;
    collectNames(rule_.pattern, variables, constants);
    const unsigned room = exhaustiveOperands() - std::min<unsigned>(exhaustiveOperands(), variables.size());
    const unsigned counted = std::min<unsigned>(room, constants.size());
    for (uint32_t counter = 0; counter < 1U << 8 * counted; ++counter) {
      for (unsigned attempt = 0; attempt < (counted == 0 ? 500 : 8) && !add(counter, counted);) ++attempt;
      if (counter % 4096 == 4095) run();
    }
  }

  void run() {
    Unit& unit = module_->unit();
    Data& jobs = unit.defineData(module_->symbol("jobs"), SymbolAttribute::None, Position::None);
    for (const Job& job : jobs_) {
      jobs.appendAddress(job.function, 0, 8, Position::None);
      const auto start = reinterpret_cast<uint64_t>(job.rows);
      for (uint64_t word : {start, job.stride, start + job.stride * job.count})
        jobs.appendScalar(I64, 8, word, Position::None);
    }
    jobs.appendZeros(8, Position::None);
    const Result<int> wrong = interpret(*module_, {"rules"});
    if (!wrong)
      ADD_FAILURE() << wrong.error().message;
    else if (*wrong != 0)
      ADD_FAILURE() << print(unit, *unit.functionOf(jobs_[*wrong - 1].function));
    restart();
  }

 private:
  struct Job {
    SymbolId function;
    const void* rows;
    uint64_t stride, count;
  };

  static void collectNames(const Pattern& pattern, std::set<std::string>& variables, std::set<std::string>& constants) {
    if (!pattern.name.empty()) (pattern.kind == Pattern::Constant ? constants : variables).insert(pattern.name);
    for (const Pattern& operand : pattern.operands) collectNames(operand, variables, constants);
  }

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

  /// Rows whose first bytes count up, and whose others are scrambled.
  static const std::vector<uint32_t>& counted() {
    static const std::vector<uint32_t> rows = [] {
      std::vector<uint32_t> numbers(size_t{1} << 8 * exhaustiveOperands());
      for (uint32_t row = 0; row < numbers.size(); ++row)
        numbers[row] = row + (row * 0x9E3779B1 >> 16) * numbers.size();
      return numbers;
    }();
    return rows;
  }

  void restart() {
    module_.emplace(std::move(*Module::parse(driver, "driver.tir", {.target = "x86_64"})));
    jobs_.clear();
  }

  bool add(std::optional<uint32_t> counter, unsigned countedConstants) {
    Function function;
    function.word = I64;
    function.form = Form::Ssa;
    function.parameters = {{function.addTemp(I64)}};
    function.results = {I64};
    function[function.addBlock()].nodes = {function.add(Op::Unreachable, Void)};
    Instance instance(function, random_, counter, countedConstants);
    if (!instance.build(rule_, number_)) return false;
    function.symbol = module_->symbol("check" + std::to_string(jobs_.size()));
    const size_t count = std::min(counted().size(), size_t{1} << 8 * instance.variableCount());
    jobs_.push_back(counter ? Job{function.symbol, counted().data(), 4, count}
                            : Job{function.symbol, extremes(), sizeof(Row), extremeRows});
    module_->unit().defineFunction(function.symbol, SymbolAttribute::None, Position::None) = function;
    return true;
  }

  const Rule& rule_;
  const unsigned number_;
  Random random_;
  std::optional<Module> module_;
  std::vector<Job> jobs_;
};

TEST(Rules, AgreeWithTheInterpreter) {
  const std::vector<Rule> rules = allRules();
  for (unsigned number = 0; number < rules.size(); ++number) {
    SCOPED_TRACE(rules[number].text);
    Checker checker(rules[number], number);
    EXPECT_GT(checker.addExtremes(60), 0U) << "the rule never applies";
    if (rules[number].domain != "isFloat" && rules[number].pattern.op != Op::Bitcast) checker.addExhaustive();
    checker.run();
  }
}

}  // namespace
}  // namespace irc
