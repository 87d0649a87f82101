// Blocks, jumps and phis. Blocks keep their order, but those that would hold nothing but a jump are left out.
#include <fmt/core.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/ProfDataUtils.h>

#include "function_translator.h"

namespace llvm2tir {
namespace {

using llvm::dyn_cast;
using llvm::isa;

/// A branch gets a hint if one way is at least this many times as frequent as the other.
constexpr uint64_t decisiveOdds = 8;

SymbolAttribute attributesOf(const llvm::Function& function, const llvm::GlobalValue& definition) {
  SymbolAttribute attributes =
      definition.hasAvailableExternallyLinkage() ? SymbolAttribute::Local : linkageOf(definition);
  if (function.isVarArg()) attributes |= SymbolAttribute::Variadic;
  if (function.hasFnAttribute(llvm::Attribute::Cold)) attributes |= SymbolAttribute::Cold;
  // These are the only functions of the library that irc's optimiser knows.
  for (const char* name : {"memcpy", "memmove", "memset"})
    if (forbidsBuiltin(function, name)) attributes |= SymbolAttribute::NoBuiltin;
  if (function.hasFnAttribute(llvm::Attribute::NoInline)) return attributes | SymbolAttribute::NoInline;
  if (function.hasFnAttribute(llvm::Attribute::AlwaysInline)) return attributes | SymbolAttribute::AlwaysInline;
  return function.hasFnAttribute(llvm::Attribute::InlineHint) ? attributes | SymbolAttribute::Inline : attributes;
}

Attribute hintOf(const llvm::BranchInst& branch) {
  uint64_t taken = 0;
  uint64_t notTaken = 0;
  if (!llvm::extractBranchWeights(branch, taken, notTaken)) return Attribute::None;
  if (taken > notTaken * decisiveOdds) return Attribute::Likely;
  return notTaken > taken * decisiveOdds ? Attribute::Unlikely : Attribute::None;
}

bool hasPhis(const llvm::BasicBlock* block) { return isa<llvm::PHINode>(block->front()); }

/// Null unless the block ends in an unconditional jump.
const llvm::BasicBlock* jumpTargetOf(const llvm::BasicBlock* block) {
  const auto* jump = dyn_cast<llvm::BranchInst>(block->getTerminator());
  return jump && jump->isUnconditional() ? jump->getSuccessor(0) : nullptr;
}

}  // namespace

FunctionTranslator::FunctionTranslator(Globals& globals, const llvm::Function& function,
                                       const llvm::GlobalValue& definition)
    : globals_(globals),
      layout_(globals.layout),
      function_(function),
      builder_(globals.module, &definition == &function ? globals.bodyOf(function) : globals.symbolOf(definition),
               resultsOf(globals, function), attributesOf(function, definition)),
      values_(globals, builder_) {}

void FunctionTranslator::translate() {
  if (function_.hasFnAttribute(llvm::Attribute::Naked)) refuse("the attribute 'naked'");
  if (function_.getAlign().valueOrOne() > 16) refuse("an alignment of code above 16");
  findVariables();
  declareParameters();
  declareLocals();
  planBlocks();
  clearUnwrittenVariables();
  for (size_t i = 0; i < order_.size(); ++i) {
    next_ = i + 1 < order_.size() ? order_[i + 1] : nullptr;
    translateBlock(order_[i]);
  }
}

/// irc warns of a temp that is never written. Here that is the C compiler's to say, who knows the source.
void FunctionTranslator::clearUnwrittenVariables() {
  std::vector<bool> isWritten(variables_.size());
  for (const auto& [address, index] : variableIndices_) {
    for (const llvm::Use& use : address->uses()) {
      const auto* user = llvm::cast<llvm::Instruction>(use.getUser());
      const bool writes = isa<llvm::StoreInst>(user) || (isa<llvm::MemIntrinsic>(user) && use.getOperandNo() == 0);
      if (writes && entries_.contains(user->getParent())) isWritten[index] = true;
    }
  }
  for (size_t i = 0; i < variables_.size(); ++i)
    if (variables_[i].isRead && !isWritten[i])
      values_.assign(variables_[i].temp, builder_.constant(variables_[i].type, 0));
}

bool FunctionTranslator::isForwarder(Block block) const {
  const Block target = jumpTargetOf(block);
  if (!target || hasPhis(target) || block->isEntryBlock() || block->hasAddressTaken()) return false;
  return llvm::all_of(llvm::drop_end(*block), [&](const llvm::Instruction& each) { return isWithoutCode(each); });
}

/// Whether the block only branches on a phi, as after `a && b`, so that each predecessor can branch for itself.
bool FunctionTranslator::isJunction(Block block) const {
  const auto* phi = dyn_cast<llvm::PHINode>(&block->front());
  const auto* branch = phi ? dyn_cast<llvm::BranchInst>(phi->getNextNode()) : nullptr;
  if (!branch || !branch->isConditional() || branch->getCondition() != phi || !phi->hasOneUse()) return false;
  if (block->hasAddressTaken() || llvm::any_of(llvm::successors(block), hasPhis)) return false;
  return llvm::all_of(phi->incoming_values(), [&](const llvm::Use& value) {
    return isa<llvm::ConstantInt>(value) || jumpTargetOf(phi->getIncomingBlock(value));
  });
}

/// Where an edge really leads. That is a junction only if the way out of it is not known.
FunctionTranslator::Block FunctionTranslator::destinationOf(Block from, Block to) const {
  if (junctions_.contains(to))
    if (const auto* known = dyn_cast<llvm::ConstantInt>(to->phis().begin()->getIncomingValueForBlock(from)))
      to = to->getTerminator()->getSuccessor(known->isZero());
  const auto shortCut = shortCuts_.find(to);
  return shortCut == shortCuts_.end() ? to : shortCut->second;
}

void FunctionTranslator::planBlocks() {
  // Jumps mostly lead forward, so going backward follows whole chains. Only later blocks are looked through, which
  // keeps a loop of empty blocks from vanishing.
  for (const llvm::BasicBlock& block : llvm::reverse(function_)) {
    if (isJunction(&block)) junctions_.insert(&block);
    if (!isForwarder(&block)) continue;
    const Block target = jumpTargetOf(&block);
    if (shortCuts_.contains(target))
      shortCuts_[&block] = Block{shortCuts_.at(target)};
    else if (!isForwarder(target))
      shortCuts_[&block] = target;
  }

  std::vector<Block> work;
  const auto enter = [&](Block block) {
    if (entries_[block]++ == 0) work.push_back(block);
  };
  enter(&function_.getEntryBlock());
  for (const llvm::BasicBlock& block : function_) {
    if (!block.hasAddressTaken()) continue;
    globals_.setAddress(block, builder_.addressOf(labelOf(&block)));
    enter(&block);
  }
  while (!work.empty()) {
    const Block block = work.back();
    work.pop_back();
    for (const Block successor : llvm::successors(block)) enter(destinationOf(block, successor));
  }
  for (const llvm::BasicBlock& block : function_)
    if (entries_.contains(&block) && !junctions_.contains(&block)) order_.push_back(&block);
}

BlockId FunctionTranslator::labelOf(Block block) {
  const auto [entry, isNew] = labels_.try_emplace(block);
  if (isNew) entry->second = builder_.addLabel(block->getName());
  return entry->second;
}

/// The label for one of several ways out of the current block. The moves for phis get a block of their own.
BlockId FunctionTranslator::labelOfEdge(Block to) {
  to = destinationOf(block_, to);
  if (!hasPhis(to)) return labelOf(to);
  for (const auto& [target, label] : splitEdges_)
    if (target == to) return label;
  return splitEdges_.emplace_back(to, builder_.addLabel(to->hasName() ? "to." + to->getName().str() : "")).second;
}

void FunctionTranslator::translateBlock(Block block) {
  block_ = block;
  if (!fallsThrough_ || entries_[block] > 1 || labels_.contains(block)) values_.label(labelOf(block));
  fallsThrough_ = false;
  for (const llvm::Instruction& instruction : *block) {
    if (isWithoutCode(instruction)) continue;
    values_.begin(instruction);
    try {
      if (const auto* phi = dyn_cast<llvm::PHINode>(&instruction)) {
        for (const auto [temp, incoming] : llvm::zip(values_.tempsOf(phi), incomingTempsOf(*phi)))
          if (temp != incoming) values_.assign(temp, builder_.temp(incoming));
      } else if (instruction.isTerminator()) {
        translateTerminator(instruction);
      } else {
        translateInstruction(instruction);
      }
    } catch (const Unsupported& unsupported) {
      const llvm::DILocation* place = instruction.getDebugLoc().get();
      if (!place || place->getLine() == 0) throw;
      throw Unsupported{unsupported.construct, place->getFilename().str(), place->getLine(), place->getColumn()};
    }
  }
  for (const auto& [target, label] : std::exchange(splitEdges_, {})) {
    values_.label(label);
    copyPhis(target);
    builder_.jump(labelOf(target));
  }
}

void FunctionTranslator::translateTerminator(const llvm::Instruction& terminator) {
  if (const auto* branch = dyn_cast<llvm::BranchInst>(&terminator)) {
    if (branch->isConditional()) return translateBranch(branch->getCondition(), *branch);
    return translateJump(destinationOf(block_, branch->getSuccessor(0)));
  }
  if (const auto* choice = dyn_cast<llvm::SwitchInst>(&terminator)) return translateSwitch(*choice);
  if (const auto* exit = dyn_cast<llvm::ReturnInst>(&terminator)) return translateReturn(*exit);
  if (const auto* jump = dyn_cast<llvm::IndirectBrInst>(&terminator)) {
    const Expr address = values_.takeLeaf(jump->getAddress());
    values_.endBlock();
    if (jump->getNumDestinations() == 0) return values_.emit().statement(Op::Unreachable);
    for (const Block target : llvm::successors(block_)) copyPhis(target);
    return values_.emit().computedJump(address);
  }
  if (isa<llvm::CallBrInst>(terminator)) refuse("inline assembly (asm goto)");
  if (!isa<llvm::UnreachableInst>(terminator)) refuse(fmt::format("C++ exceptions ('{}')", terminator.getOpcodeName()));
  values_.endBlock();
  values_.emit().statement(Op::Unreachable);
}

void FunctionTranslator::translateJump(Block to) {
  if (junctions_.contains(to))
    return translateBranch(to->phis().begin()->getIncomingValueForBlock(block_),
                           *llvm::cast<llvm::BranchInst>(to->getTerminator()));
  copyPhis(to);
  fallsThrough_ = to == next_;
  if (!fallsThrough_) values_.emit().jump(labelOf(to));
}

void FunctionTranslator::translateBranch(const llvm::Value* value, const llvm::BranchInst& branch) {
  Tree condition = values_.takeCondition(value);
  values_.endBlock();
  if (condition.hint == Attribute::None) condition.hint = hintOf(branch);
  BlockId ifTrue = labelOfEdge(branch.getSuccessor(0));
  BlockId ifFalse = labelOfEdge(branch.getSuccessor(1));
  if (condition.isNegated) {
    std::swap(ifTrue, ifFalse);
    condition = condition.negated();
  }
  values_.emit().branch(condition.expr, ifTrue, ifFalse, condition.hint);
}

void FunctionTranslator::translateSwitch(const llvm::SwitchInst& choice) {
  const bool isNarrow = choice.getCondition()->getType()->getIntegerBitWidth() <= 64;
  const Expr value =
      isNarrow ? values_.take(choice.getCondition()) : values_.keep(takeExact(choice.getCondition(), false));
  values_.endBlock();
  std::vector<SwitchCase> cases;
  for (const auto& each : choice.cases()) {
    const llvm::APInt& number = each.getCaseValue()->getValue();
    const BlockId target = labelOfEdge(each.getCaseSuccessor());
    if (isNarrow) {
      cases.push_back({number.getBitWidth() == 1 ? number.isOne() : number.getSExtValue(), target});
      continue;
    }
    const BlockId otherwise = builder_.addLabel();
    values_.emit().branch(apply(Op::Eq, value, values_.integer(number.zext(128))), target, otherwise);
    values_.label(otherwise);
  }
  const BlockId otherwise = labelOfEdge(choice.getDefaultDest());
  if (isNarrow)
    values_.emit().switchOn(value, otherwise, cases);
  else
    values_.emit().jump(otherwise);
}

/// The temps that predecessors assign. They are the phi's own, unless a computed jump may lead here: its edges have no
/// place for moves, so it makes those of all its targets, and must not disturb values that are still in use.
Temps FunctionTranslator::incomingTempsOf(const llvm::PHINode& phi) {
  if (!phi.getParent()->hasAddressTaken()) return values_.tempsOf(&phi);
  const auto [entry, isNew] = incomingTemps_.try_emplace(&phi);
  if (isNew)
    for (const Part& part : layout_.partsOf(phi.getType())) entry->second.push_back(builder_.addTemp(held(part.type)));
  return entry->second;
}

// Phis take their values all at once, so a move whose temp a later one reads is put off.
void FunctionTranslator::copyPhis(Block to) {
  struct Move {
    TempId temp;
    Expr value;
    uint64_t reads;
  };
  llvm::SmallVector<Move> moves;
  for (const llvm::PHINode& phi : to->phis()) {
    const llvm::Value* incoming = phi.getIncomingValueForBlock(block_);
    // Some edge must write the temp.
    const auto isDefined = [&](const llvm::Use& each) {
      return !isa<llvm::UndefValue>(each) && entries_.contains(phi.getIncomingBlock(each));
    };
    if (isa<llvm::UndefValue>(incoming) && llvm::any_of(phi.incoming_values(), isDefined)) continue;
    const Exprs parts = values_.takeParts(incoming);
    const uint64_t reads = values_.takeFootprint().temps;
    for (const auto [temp, part] : llvm::zip(incomingTempsOf(phi), parts)) moves.push_back({temp, part, reads});
  }
  values_.endBlock();
  for (size_t i = moves.size(); i > 1; --i) moves[i - 2].reads |= moves[i - 1].reads;
  llvm::SmallVector<Move> later;
  for (size_t i = 0; i < moves.size(); ++i) {
    const bool isReadLater =
        i + 1 < moves.size() && (moves[i + 1].reads & Footprint::reading(moves[i].temp).temps) != 0;
    if (isReadLater)
      later.push_back({moves[i].temp, values_.keep(moves[i].value)});
    else
      values_.assign(moves[i].temp, moves[i].value);
  }
  for (const Move& move : later) values_.assign(move.temp, move.value);
}

}  // namespace llvm2tir
