#include "ir/type_checker.h"

#include "ir/bits.h"
#include "ir/type_advice.h"

namespace irc {
namespace {

bool canBeInteger(Type type) { return type.isInteger() || type.isUntyped(); }
bool canBeFloat(Type type) { return type.isFloat() || type.isUntyped(); }

class TypeChecker {
 public:
  TypeChecker(const Unit& unit, const Function& function, NodeId id)
      : unit_(unit),
        function_(function),
        node_(function[id]),
        operands_(function.operands(id)),
        type_(resolved(node_.type)) {}

  void run() const {
    checkOperandKinds();
    if (without(node_.attributes, infoOf(node_.op).attributes) != Attribute::None) reject("cannot have this attribute");
    switch (infoOf(node_.op).shape) {
      case Shape::IntegerArithmetic:
        if (!type_.isInteger()) reject("works on integers");
        if (node_.op == Op::Bswap && type_.bits() % 8 != 0) reject("needs a whole number of bytes");
        return expectFrom(0, node_.type);
      case Shape::FloatArithmetic:
        if (!type_.isFloat()) reject("works on floats, and needs the suffix .f32 or .f64");
        return expectFrom(0, node_.type);
      case Shape::Arithmetic:
        if (!type_.isInteger() && !type_.isFloat()) reject("works on integers or floats");
        if (type_.isFloat() && node_.attributes != Attribute::None) reject("takes no attribute on floats");
        if (node_.has(Attribute::Base) && type_ != function_.word) reject("has a :base only on words");
        return expectFrom(0, node_.type);
      case Shape::OverflowCheck:
        expectInteger(0);
        expectInteger(1);
        [[fallthrough]];
      case Shape::Comparison: expectWordResult(); return expect(1, function_[node_[0]].type);
      case Shape::Conversion: return checkConversion();
      case Shape::Special: return checkSpecial();
    }
  }

 private:
  Type resolved(Type type) const { return type.resolved(function_.word.bits()); }
  Type operandType(size_t index) const { return resolved(function_[operands_[index]].type); }
  std::string_view spelling() const {
    if (function_.form == Form::Tree && node_.op == Op::CJump && node_.trueLabel() == BlockId::None) return "GUARD";
    return infoOf(node_.op == Op::Store ? Op::Move : node_.op).spelling;
  }
  Position positionOf(size_t operand) const {
    const Position position = function_[operands_[operand]].position;
    return position == Position::None || function_.form == Form::Ssa ? node_.position : position;
  }

  [[noreturn]] void reject(std::string_view reason) const { fail(node_.position, "{} {}", spelling(), reason); }

  std::string advice(size_t index, Type expected) const {
    return adviceOnOperand(unit_, function_, node_, operands_[index], expected);
  }

  void expect(size_t index, Type type) const {
    const Type actual = function_[operands_[index]].type;
    if (!function_.accepts(type, actual))
      fail(positionOf(index), "this operand is {}, but its {} needs {}{}", actual.name(), spelling(), type.name(),
           advice(index, type));
  }
  void expectFrom(size_t first, Type type) const {
    for (size_t i = first; i < operands_.size(); ++i) expect(i, type);
  }
  void expectInteger(size_t index) const {
    if (!canBeInteger(operandType(index)))
      fail(positionOf(index), "this operand is {}, but its {} needs an integer", operandType(index).name(), spelling());
  }
  void expectWordResult() const {
    if (type_ != function_.word) reject("gives a word");
  }

  void checkOperandKinds() const {
    if (node_.type.isVoid() && !has(node_.op, Property::Statement) && node_.op != Op::ESeq) reject("needs a type");
    for (size_t i = 0; i < operands_.size(); ++i) {
      const bool needsStatement = node_.op == Op::Seq || node_.op == Op::Result || (node_.op == Op::ESeq && i == 0);
      const Op op = function_[operands_[i]].op;
      if (has(op, Property::Statement) == needsStatement) continue;
      if (needsStatement)
        fail(positionOf(i), "expected a statement, but {} is an expression; EXP discards a value", infoOf(op).spelling);
      fail(positionOf(i), "expected an expression, but {} is a statement; {}",
           infoOf(op == Op::Store ? Op::Move : op).spelling,
           op == Op::CallStmt ? "CALL gives the result" : "(ESEQ statement x) runs one and gives x");
    }
  }

  void checkConversion() const {
    const Type from = operandType(0);
    bool isValid = false;
    switch (node_.op) {
      case Op::SExt:
      case Op::ZExt: isValid = canBeInteger(from) && type_.isInteger() && from.bits() <= type_.bits(); break;
      case Op::Trunc: isValid = canBeInteger(from) && type_.isInteger() && from.bits() >= type_.bits(); break;
      case Op::IToF:
      case Op::UToF: isValid = canBeInteger(from) && type_.isFloat(); break;
      case Op::FToI:
      case Op::FToU: isValid = canBeFloat(from) && type_.isInteger(); break;
      case Op::FConv: isValid = canBeFloat(from) && type_.isFloat(); break;
      default: isValid = from.bits() == type_.bits();
    }
    if (!isValid)
      reject(fmt::format("cannot convert {} to {}{}", from.name(), type_.name(),
                         adviceOnConversion(function_, node_, from)));
  }

  void checkAtomicType() const {
    if (!type_.isInteger() || type_.bits() < 8 || type_.bits() > function_.word.bits() ||
        !std::has_single_bit(type_.bits()))
      reject("is atomic only on i8, i16, i32 and the word");
  }

  void checkSpecial() const {
    switch (node_.op) {
      case Op::Const:
        if (type_.isInteger() && type_.bits() < 64 && !fitsSigned(node_.value(), type_.bits()))
          reject("is not sign-extended");
        return;
      case Op::Temp:
        if (type_ != resolved(function_.temps[node_.temp()].type)) reject("differs in type from its temp");
        return;
      case Op::Name:
        if (unit_.symbols[node_.symbol()].kind == SymbolKind::Removed) reject("refers to a removed symbol");
        return expectWordResult();
      case Op::Slot:
      case Op::StackSave:
      case Op::Alloca: expectWordResult(); [[fallthrough]];
      case Op::Prefetch:
      case Op::StackRestore:
      case Op::ComputedJump:
      case Op::Copy: return expectFrom(0, Word);
      case Op::Pair:
        if (type_ != I128) reject("gives an i128, and needs that suffix");
        return expectFrom(0, I64);
      case Op::Select: expectInteger(0); return expectFrom(1, node_.type);
      case Op::AtomicAdd:
      case Op::AtomicSwap:
      case Op::AtomicCas: checkAtomicType(); [[fallthrough]];
      case Op::Mem:
      case Op::Store:
        if (node_.has(Attribute::Atomic)) checkAtomicType();
        expect(0, Word);
        return expectFrom(1, node_.type);
      case Op::VaArg:
        if (type_ != I32 && type_ != I64 && type_ != I128 && type_ != F64)
          reject("gives an i32, an i64, an i128 or an f64");
        return expect(0, Word);
      case Op::VaStart:
        if (!unit_.symbols[function_.symbol].has(SymbolAttribute::Variadic)) reject("needs a :variadic function");
        return expect(0, Word);
      case Op::ESeq: return expect(1, node_.type);
      case Op::Phi: return expectFrom(0, node_.type);
      case Op::Move: return expect(0, function_.temps[node_.temp()].type);
      case Op::Fill:
        expect(0, Word);
        expect(1, I8);
        return expect(2, Word);
      case Op::CJump: return expectInteger(0);
      case Op::Switch: return checkSwitch();
      case Op::Return: return checkReturn();
      case Op::Call:
      case Op::CallStmt: return checkCall();
      default: return;
    }
  }

  void checkSwitch() const {
    expectInteger(0);
    if (operandType(0) == I128) reject("takes an integer of at most 64 bits");
    const std::vector<SwitchTable::Case>& cases = function_.switches[node_.switchTable()].cases;
    for (size_t i = 0; i < cases.size(); ++i) {
      if (i != 0 && cases[i - 1].value >= cases[i].value) reject(fmt::format("has the case {} twice", cases[i].value));
      if (!fitsSigned(cases[i].value, operandType(0).bits())) reject("has a case that does not fit its value's type");
    }
  }

  void checkReturn() const {
    const std::vector<Type>& results = function_.results;
    if (operands_.size() != results.size())
      reject(fmt::format("has {} values, but the RESULTS of '{}' are {}{}", operands_.size(),
                         unit_.nameOf(function_.symbol), results.size(),
                         results.empty() ? "; declare them by a header such as (RESULTS word)" : ""));
    for (size_t i = 0; i < results.size(); ++i) expect(i, results[i]);
  }

  void checkCall() const {
    const CallSite& site = function_.callSites[node_.callSite()];
    const size_t count = operands_.size() - 1;
    expect(0, Word);
    if (count > maxArguments || site.resultTypes.size() > maxArguments)
      reject(fmt::format("is limited to {} arguments and as many results", maxArguments));
    if ((site.isVariadic() && site.fixedArguments > count) ||
        (!site.transfers.empty() && site.transfers.size() != count))
      reject("has fewer arguments than it says");
    for (size_t i = 0; i < site.transfers.size(); ++i) {
      if (site.transfers[i].passing != Passing::Value) expect(i + 1, Word);
      if (site.transfers[i].passing == Passing::ResultAt && (i != 0 || !site.resultTypes.empty()))
        reject("can have RESULT_AT only as its first argument, and then has no other result");
    }
    if (node_.op == Op::CallStmt &&
        site.resultTemps.size() != (function_.form == Form::Ssa ? 0 : site.resultTypes.size()))
      reject("has the wrong number of result temps");
    for (size_t i = 0; i < site.resultTemps.size(); ++i)
      if (resolved(function_.temps[site.resultTemps[i]].type) != resolved(site.resultTypes[i]))
        reject("has a result temp of another type");

    // Optimisation may find the callee of an indirect call, which was never held to this.
    const Node& callee = function_[operands_[0]];
    if (function_.form != Form::Tree || callee.op != Op::Name) return;
    if (unit_.dataOf(callee.symbol()))
      fail(positionOf(0), "'{}' is data, and cannot be called", unit_.nameOf(callee.symbol()));
    if (const Function* definition = unit_.functionOf(callee.symbol())) checkAgainst(*definition, site);
  }

  /// Untyped bits are passed as integers, so they do not stand in for a float here.
  bool passAlike(Type a, Type b) const { return a.isFloat() == b.isFloat() && function_.accepts(a, b); }

  void checkAgainst(const Function& callee, const CallSite& site) const {
    const std::string_view name = unit_.nameOf(callee.symbol);
    const size_t count = operands_.size() - 1;
    const bool isVariadic = unit_.symbols[callee.symbol].has(SymbolAttribute::Variadic);
    if (isVariadic ? count < callee.parameters.size() : count != callee.parameters.size())
      fail(node_.position, "'{}' takes {} arguments, but is given {}", name, callee.parameters.size(), count);
    if (site.convention != callee.convention) fail(node_.position, "'{}' has another convention than this call", name);
    for (size_t i = 0; i < callee.parameters.size(); ++i) {
      const Type type = callee.typeOf(callee.parameters[i]);
      if (site.transferOf(i) != callee.parameters[i].transfer)
        fail(positionOf(i + 1), "this argument is not passed in the way that '{}' takes it", name);
      if (!passAlike(type, operandType(i + 1)))
        fail(positionOf(i + 1), "this argument is {}, but '{}' takes {}{}", function_[operands_[i + 1]].type.name(),
             name, type.name(), advice(i + 1, type));
    }
    if (site.resultTypes.size() > callee.results.size())
      fail(node_.position, "'{}' has {} results, but this call takes {}{}", name, callee.results.size(),
           site.resultTypes.size(), node_.op == Op::Call ? "; CALL_STMT () takes none" : "");
    for (size_t i = 0; i < site.resultTypes.size(); ++i)
      if (!passAlike(site.resultTypes[i], callee.results[i]))
        fail(node_.position, "'{}' gives {}, but this call takes {}{}", name, callee.results[i].name(),
             site.resultTypes[i].name(), adviceOnResult(site, i, callee.results[i]));
  }

  std::string adviceOnResult(const CallSite& site, size_t index, Type type) const {
    if (node_.op == Op::Call) return fmt::format("; write CALL.{}", type.name());
    const std::string_view temp = unit_.names[function_.temps[site.resultTemps[index]].name];
    return temp.empty() ? ""
                        : fmt::format("; give the temp that type, as in (CALL_STMT (({} {})) ...)", temp, type.name());
  }

  const Unit& unit_;
  const Function& function_;
  const Node& node_;
  std::span<const NodeId> operands_;
  Type type_;
};

}  // namespace

void checkTypes(const Unit& unit, const Function& function, NodeId id) { TypeChecker(unit, function, id).run(); }

}  // namespace irc
