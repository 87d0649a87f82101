// Lists a target's instructions for a reader. Most names are put together in loops, so grep does not find them.
#include <llvm/Support/SourceMgr.h>

#include "instruction.h"

namespace irc::tablegen {
namespace {

/// As `W:$a` or `Tied<W>:$a`. An operand class that was made in passing has no name, and stands as its kind.
std::string declarationOf(const Operand& operand) {
  std::string type = operand.record->isAnonymous() ? operand.kindName() : nameOf(operand.record);
  if (operand.role == Operand::TiedUse) type = "Tied<" + type + ">";
  if (operand.role == Operand::EarlyClobber) type = "EarlyClobber<" + type + ">";
  if (operand.fixed) type = "Fixed<" + type + ", " + nameOf(operand.fixed) + ">";
  return type + ":$" + operand.name;
}

/// Its text, or the instructions that it expands to.
std::string meaningOf(const Record* record) {
  if (!record->isSubClassOf("Pseudo")) return '"' + replaced(textOf(record, "text"), "\t", " ") + '"';
  std::string steps;
  for (const llvm::Init* step : *record->getValueAsListInit("expansion"))
    if (const Record* head = recordIn(llvm::cast<llvm::DagInit>(step)->getOperator())) steps += ' ' + nameOf(head);
  return steps.empty() ? "pseudo" : "pseudo for" + steps;
}

void emitListing(const RecordKeeper& keeper, llvm::raw_ostream& out) {
  for (const Record* record : recordsOf(keeper, "Instruction")) {
    std::vector<std::string> outputs;
    std::vector<std::string> inputs;
    for (const Operand& operand : Instruction(record).operands)
      (operand.isOutput() ? outputs : inputs).push_back(declarationOf(operand));
    const std::string place = llvm::SrcMgr.getFormattedLocationNoOffset(record->getLoc().front(), true);
    line(out, "{}: {} ({}) <- ({}) {}", place, nameOf(record), joined(outputs, ", "), joined(inputs, ", "),
         meaningOf(record));
  }
}

const Action<emitListing> action("list", "Each instruction's place, name, operands and text, one to a line");

}  // namespace
}  // namespace irc::tablegen
