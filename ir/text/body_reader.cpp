#include "ir/text/body_reader.h"

#include <utility>

#include "ir/text/advice.h"
#include "ir/text/doubts.h"
#include "ir/text/numbers.h"
#include "ir/text/reader.h"
#include "ir/text/type_inference.h"

namespace irc {
namespace {

/// The text says these in other ways.
bool isSpelled(Op op) { return op != Op::Store && op != Op::ComputedJump && op != Op::Param && op != Op::Result; }

bool takesSuffix(Op op) { return !has(op, Property::Statement) && op != Op::ESeq && op != Op::Name && op != Op::Slot; }

/// An atom without its type suffix.
Token stemOf(const Token& token) { return {token.kind, token.position, token.text.substr(0, token.text.find('.'))}; }

/// The end of the table if there is none.
const OpInfo* findOperator(const Token& token) {
  const Token stem = stemOf(token);
  return std::ranges::find_if(opTable, [&](const OpInfo& each) { return stem.is(each.spelling); });
}

bool isOperator(const Token& token) { return findOperator(token) != std::end(opTable); }

}  // namespace

void BodyReader::read(Function& function, const Token& head) {
  function_ = &function;
  countedCalls_.clear();
  oddCalls_.clear();
  open(head);
  while (!frames_.empty()) {
    Frame& top = frames_.back();
    if (lexer_.accept(Token::Close)) {
      close();
    } else if (lexer_.at(Token::End)) {
      fail(top.node.position, "the file ends before this list is closed");
    } else if (!lexer_.accept(Token::Open)) {
      readAtom(top);
    } else if (top.node.op == Op::Phi && top.kind == Head::Operator) {
      openWrapper(Head::PhiOperand, lexer_.peek());
    } else if ((top.node.op == Op::CJump || top.node.op == Op::Switch) && operandCount(top) != 0) {
      failOnListForLabel(top);
    } else if (top.node.op != Op::Return || !lexer_.accept(Token::Close)) {
      open(takeOperator());
    }
  }
  function.body = operands_.back();
  operands_.clear();
  resolveNames();
}

Token BodyReader::takeOperator() {
  if (!lexer_.at(Token::Atom))
    lexer_.unexpected("an operator",
                      lexer_.at(Token::Open) ? "; parentheses do not group, and SEQ joins statements" : "");
  return lexer_.take();
}

BodyReader::Head BodyReader::headOf(const Token& token) {
  const NameId name = headNames_.intern(token.text);
  if (indexOf(name) >= heads_.size()) heads_.resize(headNames_.size());
  if (heads_[name].kind == Head::Unknown) heads_[name] = parseHead(token);
  return heads_[name];
}

BodyReader::Head BodyReader::parseHead(const Token& token) const {
  if (token.is("BYVAL")) return {Head::ByValue};
  if (token.is("RESULT_AT")) return {Head::ResultAt};
  if (token.is("GUARD")) return {Head::Guard, Op::CJump};
  const size_t dot = token.text.find('.');
  const Token stem = stemOf(token);
  const OpInfo* info = findOperator(token);
  Head head{Head::Operator, static_cast<Op>(info - opTable)};
  if (info == std::end(opTable) || !isSpelled(head.op)) {
    std::vector<std::string_view> spellings{"GUARD", "BYVAL", "RESULT_AT"};
    for (const OpInfo& each : opTable)
      if (isSpelled(static_cast<Op>(&each - opTable))) spellings.push_back(each.spelling);
    if (frames_.empty()) spellings.insert(spellings.end(), {"PARAMS", "RESULTS", "LOCALS", "SLOTS", "FORM"});
    fail(token.position, "unknown operator {}{}", stem.describe(), adviceOnOperator(stem.text, spellings));
  }
  if (dot == std::string_view::npos) return head;
  if (!takesSuffix(head.op))
    fail(token.position, "{} takes no type suffix{}", info->spelling,
         head.op == Op::Move ? "; its destination has the type, as in (MEM.i32 address) or (TEMP.i32 x)" : "");
  const std::optional<Type> type = typeNamed(token.text.substr(dot + 1));
  if (!type) fail(token.position, "unknown type in {}{}", token.describe(), adviceOnType(token.text.substr(dot + 1)));
  head.suffix = *type;
  return head;
}

void BodyReader::open(const Token& token) {
  if (frames_.size() >= maxNesting) fail(token.position, "lists are nested more than {} deep", maxNesting);
  const Head head = headOf(token);
  if (head.kind == Head::Guard) return openGuard(token);
  if (head.kind != Head::Operator) return openWrapper(head.kind, token);

  const Type type = has(head.op, Property::Statement) ? Void : head.suffix.isVoid() ? Word : head.suffix;
  Node node{head.op, type, Attribute::None, token.position, {NodeId::None, NodeId::None, NodeId{0}}};
  if (head.op == Op::Jump) {
    if (!atLabelOfFunction() && acceptList("NAME")) {
      node.setPayload(scope_.takeLabel());
      lexer_.expectClose();
    } else if (lexer_.at(Token::Atom) || acceptList("LABEL")) {
      fail(lexer_.peek().position, "a jump to a label is written (JUMP (NAME {}))", nextWordOr("label"));
    } else {
      node.op = Op::ComputedJump;
    }
  }
  if (infoOf(node.op).arity == 0) {
    operands_.push_back(readLeaf(node, head.suffix));
    if (!lexer_.accept(Token::Close)) failOnLongLeaf(node.op);
    return;
  }

  Frame& frame =
      frames_.emplace_back(Frame{Head::Operator, Results::Listed, static_cast<uint32_t>(operands_.size()), node});
  if (isCall(node.op))
    openCall(frame, token);
  else if (node.op == Op::Move)
    openMove(frame);
  else if (node.op == Op::CJump)
    frame.node.setPayload(BlockId::None);
  else if (node.op == Op::Switch)
    frame.node.setPayload(function_->switches.add({{}, ~0U}));
}

/// Whether `(NAME function label)` comes next, which is an address even where a jump could name a label.
bool BodyReader::atLabelOfFunction() const {
  Lexer ahead = lexer_;
  if (!ahead.accept(Token::Open) || !ahead.take().is("NAME")) return false;
  ahead.take();
  return ahead.at(Token::Atom) || ahead.at(Token::String);
}

/// Takes `(keyword`, if that comes next.
bool BodyReader::acceptList(std::string_view keyword) {
  if (!lexer_.at(Token::Open)) return false;
  Lexer ahead = lexer_;
  ahead.take();
  if (!ahead.take().is(keyword)) return false;
  lexer_ = std::move(ahead);
  return true;
}

void BodyReader::openGuard(const Token& token) {
  frames_.push_back({Head::Guard, Results::Listed, static_cast<uint32_t>(operands_.size()),
                     Node{Op::CJump, Void, Attribute::Likely, token.position}});
}

void BodyReader::openWrapper(Head::Kind kind, const Token& token) {
  const Position position = token.position;
  if (kind == Head::PhiOperand) {
    // Until the blocks are known, a PHI's operands are labels and values in turn.
    operands_.push_back(function_->addLeaf(Op::Label, Void, scope_.takeLabel()));
  } else {
    if (frames_.empty() || !isCall(frames_.back().node.op) || operandCount(frames_.back()) == 0)
      fail(position, "{} can only be an argument of a call", token.describe());
    auto& transfers = siteOf(frames_.back()).transfers;
    while (transfers.size() + 1 < operandCount(frames_.back())) transfers.push_back({});
    transfers.push_back({kind == Head::ByValue ? Passing::ByValue : Passing::ResultAt, scope_.takeAggregate()});
  }
  frames_.push_back(
      {kind, Results::Listed, static_cast<uint32_t>(operands_.size()), {.op = Op::Exp, .position = position}});
}

void BodyReader::openCall(Frame& frame, const Token& head) {
  frame.node.setPayload(function_->callSites.add({}));
  CallSite& site = siteOf(frame);
  if (frame.node.op == Op::Call) return site.resultTypes.push_back(frame.node.type);

  if (lexer_.accept(Token::Open)) return readResultList(frame, head);
  const Token& count = lexer_.peek();
  if (count.kind != Token::Atom || count.text.find_first_of("0123456789+-") != 0)
    failOnMissingResults(frame.node.position);
  frame.results = Results::Counted;
  for (uint64_t i = 1, last = lexer_.takeCount("the number of results", maxArguments); i <= last; ++i)
    site.resultTemps.push_back(scope_.tempNamed(unit_.names.intern(fmt::format("_RV{}", i))));
}

void BodyReader::readResultList(Frame& frame, const Token& head) {
  CallSite& site = siteOf(frame);
  const Token first = lexer_.peek();
  bool hasTypes = false;
  while (!lexer_.accept(Token::Close)) {
    const bool isTyped = lexer_.accept(Token::Open);
    const Token name = lexer_.peek();
    site.resultTemps.push_back(scope_.takeTemp());
    if (!isTyped) continue;
    // As in `((TEMP x))`, or in a callee such as `(MEM (TEMP table))`.
    if ((!lexer_.at(Token::Atom) || !typeNamed(lexer_.peek().text)) && isOperator(name))
      failOnMissingResults(frame.node.position);
    scope_.declare(site.resultTemps.back(), lexer_.takeType(), name.position);
    lexer_.expectClose();
    hasTypes = true;
  }
  if (site.resultTemps.size() != 2 || hasTypes || !function_->temps[site.resultTemps[0]].type.isVoid()) return;
  if (!stemOf(first).is("NAME") && !stemOf(first).is("TEMP")) return;
  if (lexer_.at(Token::Close)) failOnMissingResults(frame.node.position);
  // Who writes operators in capitals means a temp by `name`.
  if (first.text[0] < 'a' || head.text[0] >= 'a') frame.results = Results::Odd;
}

/// The usual destination, a plain temp, needs no node.
void BodyReader::openMove(Frame& frame) {
  frame.node.setPayload(TempId::None);
  if (!acceptList("TEMP")) return;
  frame.node.setPayload(scope_.takeTemp());
  lexer_.expectClose();
}

void BodyReader::checkOperandCount(const Frame& frame, size_t count) const {
  const size_t named = frame.node.op == Op::Move && frame.node.temp() != TempId::None;
  if (operandCount(frame) == count) return;
  fail(frame.node.position, "{} takes {} operand{}, but has {}{}",
       frame.kind == Head::Operator ? infoOf(frame.node.op).spelling : "this list", count + named,
       count + named == 1 ? "" : "s", operandCount(frame) + named,
       adviceOnOperandCount(frame.node.op, operandCount(frame)));
}

void BodyReader::close() {
  Frame& frame = frames_.back();
  Node& node = frame.node;
  if (frame.kind != Head::Operator && frame.kind != Head::Guard) {
    checkOperandCount(frame, 1);
    return frames_.pop_back();
  }

  if (node.op == Op::Move) closeMove(frame);
  const int arity = infoOf(node.op).arity;
  const std::span<const NodeId> operands = std::span(operands_).subspan(frame.firstOperand);
  if (arity >= 0) {
    checkOperandCount(frame, arity);
    for (int i = 0; i < arity; ++i) node.fields[i] = operands[i];
  } else {
    node.fields[0] = static_cast<NodeId>(function_->pool.size());
    node.fields[1] = static_cast<NodeId>(operands.size());
    function_->pool.insert(function_->pool.end(), operands.begin(), operands.end());
  }

  if (isCall(node.op)) {
    if (operands.empty()) fail(node.position, "a call needs a callee");
    auto& transfers = siteOf(frame).transfers;
    while (!transfers.empty() && transfers.size() + 1 < operands.size()) transfers.push_back({});
  } else if (frame.kind == Head::Guard) {
    if (node.falseLabel() == BlockId::None) fail(node.position, "GUARD needs a label after its condition");
  } else if (node.op == Op::CJump && node.trueLabel() == BlockId::None) {
    fail(node.position, "CJUMP needs a label after its condition");
  } else if (node.op == Op::Switch && function_->switches[node.switchTable()].otherwise == ~0U) {
    fail(node.position, "SWITCH needs a default label after its value");
  }

  operands_.resize(frame.firstOperand);
  operands_.push_back(function_->nodes.add(node));
  if (frame.results != Results::Listed)
    (frame.results == Results::Counted ? countedCalls_ : oddCalls_).push_back(operands_.back());
  frames_.pop_back();
}

void BodyReader::closeMove(Frame& frame) {
  Node& node = frame.node;
  if (node.temp() != TempId::None) return;
  checkOperandCount(frame, 2);
  NodeId& first = operands_[frame.firstOperand];
  // Classic code may put a destination in an ESEQ, whose statement then runs before the first operand that is left.
  std::vector<Node> sequences;
  while ((*function_)[first].op == Op::ESeq) {
    sequences.push_back(std::exchange((*function_)[first], {Op::Const, Word}));
    first = sequences.back()[1];
  }
  Node& destination = (*function_)[first];
  if (destination.op == Op::Temp) {
    node.setPayload(destination.temp());
    operands_.erase(operands_.begin() + frame.firstOperand);
  } else if (destination.op == Op::Mem) {
    first = destination[0];
    node = {Op::Store, destination.type, destination.attributes, node.position, {first, first, destination.fields[2]}};
    destination = {Op::Const, Word};
  } else {
    fail(destination.position, "the destination of a MOVE must be a TEMP or a MEM{}",
         destination.op == Op::Name   ? "; to store in data, write (MEM (NAME name))"
         : destination.op == Op::Slot ? "; to store in a slot, write (MEM (SLOT name))"
                                      : "");
  }
  for (; !sequences.empty(); sequences.pop_back()) {
    sequences.back().fields[1] = operands_[frame.firstOperand];
    operands_[frame.firstOperand] = function_->nodes.add(sequences.back());
  }
}

NodeId BodyReader::readLeaf(Node node, Type suffix) {
  switch (node.op) {
    case Op::Const: return readConstant(node, suffix);
    case Op::Name: readName(node); break;
    case Op::Temp:
      node.setPayload(scope_.takeTemp());
      if (!suffix.isVoid()) scope_.declare(node.temp(), suffix, node.position);
      break;
    case Op::Slot:
    case Op::SlotBegin:
    case Op::SlotEnd: node.setPayload(scope_.takeSlot()); break;
    case Op::Label: {
      const Position position = lexer_.peek().position;
      node.setPayload(scope_.takeLabel());
      scope_.place(node.label(), position);
      if (lexer_.peek().is(":address"))
        scope_.addressOf(function_->symbol, (*function_)[node.label()].name, lexer_.take().position);
      break;
    }
    case Op::Loc: {
      const std::string file(lexer_.takeString());
      const auto line = static_cast<unsigned>(lexer_.takeCount("a line number", INT32_MAX));
      const auto column = lexer_.at(Token::Close) ? 0 : static_cast<unsigned>(lexer_.takeCount("a column", INT32_MAX));
      node.setPayload(unit_.sources.addClientLocation(file, line, column));
      break;
    }
    default: break;
  }
  return function_->nodes.add(node);
}

NodeId BodyReader::readConstant(Node node, Type suffix) {
  if (lexer_.at(Token::String)) lexer_.unexpected("a number", adviceOnBareOperand(lexer_.peek()));
  const Token token = lexer_.expect(Token::Atom, "a number");
  if (looksLikeName(token.text))
    fail(token.position, "expected a number, but found {}{}", token.describe(), adviceOnNumber(token.text, false));
  Function& function = *function_;
  if (suffix.isVoid()) {
    if (!looksLikeFloat(token.text)) {
      const IntegerLiteral literal = parseInteger(token, unit_.word.bytes());
      if (!literal.fits(64)) fail(token.position, "{} does not fit in a word", token.describe());
      node.setValue(static_cast<int64_t>(literal.bits()));
      node.attributes = node.value() < 0 && !literal.isNegative ? unsuffixed | aboveSignedRange : unsuffixed;
      return function.nodes.add(node);
    }
    suffix = F64;
  }

  const UInt128 bits = parseNumber(token, suffix, unit_.word.bits());
  const auto low = static_cast<int64_t>(bits);
  const auto high = static_cast<int64_t>(bits >> 64);
  const NodeId id =
      suffix == I128 && high != low >> 63
          ? function.add(Op::Pair, I128, {function.addConstant(I64, low), function.addConstant(I64, high)})
          : function.addConstant(suffix, low);
  function[id].position = node.position;
  return id;
}

void BodyReader::readName(Node& node) {
  const Position position = lexer_.peek().position;
  const NameId name = scope_.takeName("the name of a symbol");
  node.position = position;
  if (!lexer_.at(Token::Close)) {
    node.setPayload(scope_.addressOf(unit_.symbolFor(name, position), scope_.takeName("a label or ')'"), position));
  } else if (!frames_.empty() && isCall(frames_.back().node.op) && operandCount(frames_.back()) == 0) {
    node.setPayload(unit_.symbolFor(name, position));
  } else {
    node.setPayload(name);
    unresolvedNames_.push_back(static_cast<NodeId>(function_->nodes.size()));
  }
}

void BodyReader::resolveNames() {
  for (const NodeId id : unresolvedNames_) {
    Node& node = (*function_)[id];
    const NameId name{node.payload()};
    node.setPayload(scope_.hasLabel(name) ? scope_.addressOf(function_->symbol, name, node.position)
                                          : unit_.symbolFor(name, node.position));
  }
  unresolvedNames_.clear();
}

void BodyReader::readAtom(Frame& frame) {
  Node& node = frame.node;
  const size_t count = operandCount(frame);
  if (lexer_.peek().isAttribute() && frame.kind == Head::Operator) {
    readAttribute(frame);
  } else if (node.op == Op::CJump && count == 1 && node.trueLabel() == BlockId::None && frame.kind != Head::Guard) {
    node.fields[1] = static_cast<NodeId>(scope_.takeLabel());
  } else if (node.op == Op::CJump && count == 1 && node.falseLabel() == BlockId::None) {
    node.setPayload(scope_.takeLabel());
  } else if (node.op == Op::Switch && count == 1) {
    readCases(frame);
  } else if (isCall(node.op) && count != 0 && lexer_.peek().text == "..." && !siteOf(frame).isVariadic()) {
    lexer_.take();
    siteOf(frame).fixedArguments = static_cast<uint32_t>(count - 1);
  } else {
    failOnBareOperand(frame);
  }
}

void BodyReader::readAttribute(Frame& frame) {
  Node& node = frame.node;
  const Token token = lexer_.take();
  if (node.op == Op::Mem && token.is(":alias"))
    return node.setPayload(unit_.aliasClassFor(scope_.takeName("the name of an alias class")));
  if (isCall(node.op) && token.is(":convention")) {
    siteOf(frame).convention = scope_.takeName("the name of a convention");
    return;
  }
  for (const auto& [text, attribute] : attributeSpellings()) {
    if (!has(infoOf(node.op).attributes, attribute) || !token.is(text)) continue;
    node.attributes |= attribute;
    return;
  }
  std::vector<std::string_view> allowed;
  for (const auto& [text, attribute] : attributeSpellings())
    if (has(infoOf(node.op).attributes, attribute)) allowed.push_back(text);
  fail(token.position, "{} takes no attribute {}{}", infoOf(node.op).spelling, token.describe(),
       suggestion(token.text, allowed));
}

void BodyReader::readCases(Frame& frame) {
  SwitchTable& table = function_->switches[frame.node.switchTable()];
  table.otherwise = indexOf(scope_.takeLabel());
  while (lexer_.accept(Token::Open)) {
    const auto value =
        static_cast<int64_t>(parseNumber(lexer_.expect(Token::Atom, "a number"), I64, unit_.word.bits()));
    table.cases.push_back({value, indexOf(scope_.takeLabel())});
    lexer_.expectClose();
  }
  if (!lexer_.at(Token::Close)) lexer_.unexpected("a case such as (1 label), or ')'");
}

// Mistakes.

/// For a message that shows the right form with the writer's own name in it.
std::string_view BodyReader::nextWordOr(std::string_view otherwise) const {
  constexpr size_t longest = 40;
  return lexer_.at(Token::Atom) && lexer_.peek().text.size() <= longest ? lexer_.peek().text : otherwise;
}

void BodyReader::failOnBareOperand(const Frame& frame) const {
  const Token& token = lexer_.peek();
  const Op op = frame.node.op;
  if (op == Op::Seq)
    lexer_.unexpected("a statement in parentheses, or ')'",
                      token.text.ends_with(':') ? "; a label is (LABEL name)" : "");
  std::string advice = adviceOnBareOperand(token);
  if (op == Op::CJump && operandCount(frame) != 0)
    advice = frame.kind == Head::Guard ? "; GUARD has one label" : "; CJUMP has at most two labels";
  else if (op == Op::CJump)
    advice += "; a comparison is an expression, as in (CJUMP (LT a b) yes no)";
  else if (isCall(op) && operandCount(frame) == 0 && !typeNamed(token.text))
    advice = fmt::format("; a function is called by its address, (NAME {})", nextWordOr("name"));
  else if (typeNamed(token.text) && takesSuffix(op))
    advice = fmt::format("; the type is a suffix, as in {}.{}", infoOf(op).spelling, token.text);
  lexer_.unexpected("an operand in parentheses, or ')'", advice);
}

/// The parenthesis has been taken.
void BodyReader::failOnListForLabel(const Frame& frame) const {
  const Position position = lexer_.peek().position;
  if (frame.node.op == Op::Switch)
    fail(position, "SWITCH needs the bare name of a default label after its value: write (SWITCH x other (1 one))");
  if (frame.kind == Head::Guard) fail(position, "GUARD takes the bare name of a label: write (GUARD condition exit)");
  Lexer ahead = lexer_;
  std::string_view labels[] = {"yes", "no"};
  const bool hasFirst = frame.node.trueLabel() != BlockId::None;
  if (hasFirst) labels[0] = unit_.names[(*function_)[frame.node.trueLabel()].name];
  for (size_t i = hasFirst; i < 2; ++i) {
    const Token head = ahead.take();
    if ((!head.is("NAME") && !head.is("LABEL")) || !ahead.at(Token::Atom)) break;
    labels[i] = ahead.take().text;
    if (!ahead.accept(Token::Close) || !ahead.accept(Token::Open)) break;
  }
  fail(position, "CJUMP takes one condition, and then the bare names of labels: write (CJUMP condition {} {})",
       labels[0], labels[1]);
}

void BodyReader::failOnLongLeaf(Op op) const {
  std::string advice;
  if (op == Op::Label)
    advice = "; a LABEL holds only its name, and the statements follow it in the SEQ";
  else if (op == Op::Jump)
    advice = "; CJUMP is the jump with a condition";
  else if (takesSuffix(op) && lexer_.at(Token::Atom) && typeNamed(lexer_.peek().text))
    advice = fmt::format("; the type is a suffix, as in {}.{}", infoOf(op).spelling, lexer_.peek().text);
  lexer_.unexpected("')'", advice);
}

}  // namespace irc
