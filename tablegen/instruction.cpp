#include "instruction.h"

namespace irc::tablegen {
namespace {

struct KindInfo {
  const char* name;  ///< With `Operand` after it, the class in target.td.
  const char* valueType;
  // In these, `{0}` is the instruction, `{1}` the place and `{2}` the value.
  const char* read;
  const char* write;
};

/// In the order of `Operand::Kind`, in which a class comes after the one that it derives from.
constexpr KindInfo kinds[] = {
    {"Register", "Reg", "{0}.regs[{1}]", "{0}.regs[{1}] = {2};"},
    {"ShiftedRegister", "ShiftedRegister", "{0}.shiftedAt({1})", "{0}.setShiftedAt({1}, ShiftedRegister{{{2}}});"},
    {"Address", "Address", "{0}.address()", "{0}.setAddress({2});"},
    {"Target", "Address", "{0}.target()", "{0}.setTarget({2});"},
    {"Immediate", "int64_t", "{0}.immediate", "{0}.immediate = {2};"},
    {"SmallImmediate", "int64_t", "{0}.smallImmediate", "{0}.smallImmediate = {2};"},
    {"Condition", "ConditionCode", "{0}.condition", "{0}.condition = {2};"},
};

Operand resolveOperand(const Record* instruction, const llvm::DagInit* list, unsigned index, bool isOutput) {
  Operand operand{.name = list->getArgNameStr(index).str(),
                  .role = isOutput ? Operand::Definition : Operand::Use,
                  .record = recordIn(list->getArg(index))};
  const auto reject = [&](const char* reason) { llvm::PrintFatalError(instruction, "$" + operand.name + reason); };
  if (operand.record && operand.record->isSubClassOf("Role")) {
    if (operand.record->isSubClassOf("Tied")) operand.role = Operand::TiedUse;
    if (operand.record->isSubClassOf("EarlyClobber")) operand.role = Operand::EarlyClobber;
    if (operand.record->isSubClassOf("Fixed")) operand.fixed = operand.record->getValueAsDef("register");
    if (operand.isOutput() != isOutput) reject(isOutput ? " has a role for an input" : " has a role for an output");
    operand.record = operand.record->getValueAsDef("operand");
  }
  if (!operand.record || !operand.record->isSubClassOf("Operand")) reject(" is not an Operand");
  operand.view = textOf(operand.record, "view");
  for (size_t kind = 0; kind < std::size(kinds); ++kind)
    if (operand.record->isSubClassOf(std::string(kinds[kind].name) + "Operand"))
      operand.kind = static_cast<Operand::Kind>(kind);
  if (isOutput && operand.kind != Operand::Register) reject(" is an output, and so must be a register");
  return operand;
}

/// Whether two operands would need the same field of an instruction.
bool clash(const Operand& a, const Operand& b) {
  const auto sharesWithAddress = [](const Operand& each) {
    return each.kind == Operand::ShiftedRegister || each.kind == Operand::Target;
  };
  return (a.kind == b.kind && a.kind != Operand::Register) || (a.kind == Operand::Address && sharesWithAddress(b)) ||
         (b.kind == Operand::Address && sharesWithAddress(a));
}

}  // namespace

const Record* Operand::registerClass() const { return record->getValueAsOptionalDef("registerClass"); }
const char* Operand::kindName() const { return kinds[kind].name; }
const char* Operand::valueType() const { return kinds[kind].valueType; }

const char* Operand::roleName() const {
  constexpr const char* names[] = {"Use", "TiedUse", "Definition", "EarlyClobber"};
  return names[role];
}

std::string Operand::read(const std::string& instruction) const {
  return fixed ? nameOf(fixed) : fmt::format(fmt::runtime(kinds[kind].read), instruction, place);
}

std::string Operand::write(const std::string& instruction, const std::string& value) const {
  return fmt::format(fmt::runtime(kinds[kind].write), instruction, place, value);
}

Instruction::Instruction(const Record* record) : record(record) {
  int places = 0;
  bool hasAddress = false;
  for (const bool isOutput : {true, false}) {
    const llvm::DagInit* list = record->getValueAsDag(isOutput ? "outputs" : "inputs");
    for (unsigned i = 0; i < list->getNumArgs(); ++i) {
      Operand operand = resolveOperand(record, list, i, isOutput);
      operand.number = operands.size();
      if (operand.record->isSubClassOf("RegisterOperand") && !operand.fixed) operand.place = places++;
      hasAddress |= operand.kind == Operand::Address;
      if (operand.role == Operand::TiedUse && operand.place != 1)
        llvm::PrintFatalError(record, "a tied use must follow the output");
      for (const Operand& earlier : operands)
        if (clash(earlier, operand))
          llvm::PrintFatalError(record,
                                "an instruction has no room for both $" + earlier.name + " and $" + operand.name);
      operands.push_back(operand);
    }
  }
  if (places > (hasAddress ? foldablePlaceCount : placeCount))
    llvm::PrintFatalError(record, "the instruction has too many registers");
  // The text names an operand by one digit.
  if (operands.size() > 10) llvm::PrintFatalError(record, "the instruction has too many operands");
  if (record->getValueAsString("text").contains(';'))
    llvm::PrintFatalError(record, "the text is that of one instruction; make a sequence a Pseudo with an expansion");
}

const Operand* Instruction::findOperand(llvm::StringRef name) const {
  const auto found = std::ranges::find(operands, name.str(), &Operand::name);
  return found == operands.end() ? nullptr : &*found;
}

const Operand& Instruction::operandNamed(llvm::StringRef name) const {
  if (const Operand* operand = findOperand(name)) return *operand;
  llvm::PrintFatalError(record, "the instruction has no operand $" + name);
}

bool Instruction::isSelectable() const {
  return !record->isSubClassOf("Generic") && std::ranges::count_if(operands, &Operand::isOutput) <= 1;
}

int64_t Instruction::accessBytes() const {
  const auto address = std::ranges::find(operands, Operand::Address, &Operand::kind);
  return address == operands.end() ? 0 : address->record->getValueAsInt("bytes");
}

std::string Instruction::substitute(llvm::StringRef text,
                                    const std::function<std::string(const Operand&)>& render) const {
  std::string result;
  for (size_t dollar; (dollar = text.find('$')) != llvm::StringRef::npos;) {
    const llvm::StringRef name = text.substr(dollar + 1).take_while([](char each) { return std::isalnum(each) != 0; });
    result += text.substr(0, dollar);
    text = text.substr(dollar + 1 + name.size());
    Operand operand = operandNamed(name);
    if (text.consume_front(":")) {
      operand.view = text.take_front().str();
      text = text.drop_front();
    }
    result += render(operand);
  }
  return result + text.str();
}

}  // namespace irc::tablegen
