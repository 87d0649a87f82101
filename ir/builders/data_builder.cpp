#include "ir/builders/misuse.h"
#include "irc/builder.h"

namespace irc {
namespace {

/// The data is found by its symbol each time, as linking and passes may move it, or remove it.
template <class Append>
void appendTo(Unit& unit, SymbolId symbol, Append append, const char* name = __builtin_FUNCTION()) {
  if (symbol == SymbolId::None || !unit.dataOf(symbol)) return;
  const ClientCall call(unit, name);
  remembering(unit, [&] { append(unit.data[DataId{unit.symbols[symbol].definition}]); }, symbol);
}

}  // namespace

DataBuilder::DataBuilder(Module& module, SymbolId symbol, SymbolAttribute attributes, uint32_t alignment)
    : share_(module.share()), unit_(*share_) {
  const ClientCall call(unit_, "DataBuilder");
  remembering(unit_, [&] {
    const SymbolId own = acceptNamedSymbol(unit_, symbol);
    if (alignment != 0) checkAlignment(alignment, Position::None);
    unit_.defineData(own, attributes, Position::None).alignment = alignment != 0 ? alignment : unit_.word.bytes();
    symbol_ = own;
  });
}

DataBuilder& DataBuilder::scalar(Type type, int64_t value) {
  appendTo(unit_, symbol_, [&](Data& data) {
    const unsigned bits = type.resolved(unit_.word.bits()).bits();
    if (bits < 8 || bits > 64 || !std::has_single_bit(bits))
      fail(Position::None, "data cannot hold a scalar of type {}", type.name());
    data.appendScalar(type, bits / 8, value, Position::None);
  });
  return *this;
}

DataBuilder& DataBuilder::bytes(std::string_view bytes) {
  appendTo(unit_, symbol_, [&](Data& data) { data.appendText(bytes, Position::None); });
  return *this;
}

DataBuilder& DataBuilder::zeros(uint64_t count) {
  appendTo(unit_, symbol_, [&](Data& data) { data.appendZeros(count, Position::None); });
  return *this;
}

DataBuilder& DataBuilder::address(SymbolId symbol, int64_t offset) {
  appendTo(unit_, symbol_, [&](Data& data) {
    data.appendAddress(acceptSymbol(unit_, symbol), offset, unit_.word.bytes(), Position::None);
  });
  return *this;
}

}  // namespace irc
