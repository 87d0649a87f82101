// `llvm.memcpy.inline` and `llvm.memset.inline`, which must never call the library: they are what it is written with.
// A `COPY` or a `FILL` may become a call, and so may a loop of plain accesses.
#include "function_translator.h"

namespace llvm2tir {
namespace {

constexpr uint64_t maxUnrolledBytes = 128;

}  // namespace

void FunctionTranslator::translateInlineBlockOperation(const llvm::MemIntrinsic& operation) {
  const llvm::Value* second = operation.getArgOperand(1);
  // A variable is only ever copied as one scalar.
  if (variableAt(operation.getRawDest()) || variableAt(second)) return translateBlockOperation(operation);

  const bool isCopy = llvm::isa<llvm::MemTransferInst>(operation);
  const int64_t wordBytes = layout_.bitsOf(Word) / 8;
  const auto* knownSize = llvm::dyn_cast<llvm::ConstantInt>(operation.getLength());
  const Expr to = values_.takeLeaf(operation.getRawDest());
  const auto everyByte = static_cast<int64_t>(llvm::maxUIntN(layout_.bitsOf(Word)) / 0xff);
  const Expr source = isCopy ? values_.takeLeaf(second)
                             : values_.keep(apply(Op::Mul, values_.resize(values_.take(second), Word), everyByte));
  const Expr size = values_.resize(values_.take(operation.getLength()), Word);
  const Expr end = knownSize ? size : values_.keep(size);
  values_.willHaveEffect();

  const auto transfer = [&](int64_t bytes, Expr offset, Attribute attributes) {
    const Type type = Type::integer(8 * bytes);
    const auto at = [&](Expr base) { return builder_.binary(Op::Add, base, offset, Attribute::Base); };
    const Expr value = isCopy ? builder_.load(type, at(source), attributes) : values_.resize(source, type);
    values_.emit().store(at(to), value, attributes);
  };

  uint64_t offset = 0;
  if (!knownSize || knownSize->getValue().ugt(maxUnrolledBytes)) {
    const TempId next = builder_.addTemp(Word, "offset");
    const auto repeat = [&](int64_t bytes, Expr limit) {
      const BlockId test = builder_.addLabel("block.next");
      const BlockId done = builder_.addLabel("block.done");
      values_.label(test);
      values_.emit().branch(apply(Op::Eq, builder_.temp(next), limit), done, BlockId::None);
      transfer(bytes, builder_.temp(next), Attribute::Volatile);
      values_.assign(next, apply(Op::Add, builder_.temp(next), bytes));
      values_.emit().jump(test);
      values_.label(done);
    };
    values_.assign(next, builder_.constant(Word, 0));
    repeat(wordBytes, values_.keep(apply(Op::And, end, -wordBytes)));
    if (!knownSize) return repeat(1, end);
    offset = llvm::alignDown(knownSize->getLimitedValue(), wordBytes);
  }
  for (int64_t bytes = wordBytes; bytes != 0; bytes /= 2)
    for (; knownSize->getLimitedValue() - offset >= static_cast<uint64_t>(bytes); offset += bytes)
      transfer(bytes, builder_.constant(Word, static_cast<int64_t>(offset)),
               operation.isVolatile() ? Attribute::Volatile : Attribute::None);
}

}  // namespace llvm2tir
