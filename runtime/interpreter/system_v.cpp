#include "runtime/interpreter/system_v.h"

#include "ir/bits.h"

namespace irc::interpreter {
namespace {

constexpr uint32_t firstVectorOffset = offsetof(ArgumentImage, vectors);
constexpr uint32_t vectorsEndOffset = offsetof(ArgumentImage, stack);
/// irc's own extension of the convention.
constexpr ptrdiff_t resultRegistersPerBank = 8;

/// For each eightbyte of a value, whether it goes in a vector register.
using Banks = SmallVector<bool, 2>;

Banks banksOf(Type scalar) { return scalar == I128 ? Banks{false, false} : Banks{scalar.isFloat()}; }

/// Nothing if the aggregate goes in memory.
std::optional<Banks> banksOf(const Aggregate& aggregate, unsigned wordBits) {
  if (aggregate.size == 0) return Banks{};
  if (aggregate.size > 16 || aggregate.fields.empty()) return std::nullopt;
  Banks banks;
  for (const Field& field : aggregate.fields) {
    const Type type = field.type.resolved(wordBits);
    if (field.offset % std::bit_ceil(type.bytes()) != 0) return std::nullopt;
    for (size_t part = field.offset / 8; part * 8 < field.offset + type.bytes(); ++part) {
      while (banks.size() <= part) banks.push_back(true);
      banks[part] = banks[part] && type.isFloat();
    }
  }
  return banks;
}

struct VariadicList {
  uint32_t integerOffset;
  uint32_t vectorOffset;
  std::byte* stack;
  std::byte* registers;
};

}  // namespace

uint64_t extendedForC(Type type, uint64_t bits) {
  return type == I8 || type == I16 ? signExtend(bits, type.bits()) : bits;
}

void Passed::put(const Value& value, ArgumentImage& image) const {
  const uint64_t scalar[2] = {extendedForC(type, value.low), value.high};
  const auto* bytes = passing == Passing::ByValue ? pointerAt(value.low) : reinterpret_cast<const std::byte*>(scalar);
  const size_t count = passing == Passing::ResultAt ? 8 : size;
  if (stackOffset) std::memcpy(image.stack + *stackOffset, bytes, count);
  for (size_t part = 0; part < registers.size(); ++part) {
    std::memcpy(reinterpret_cast<std::byte*>(&image) + registers[part], bytes + 8 * part,
                std::min<size_t>(8, count - 8 * part));
  }
}

void Passed::get(const ArgumentImage& image, void* bytes) const {
  const size_t count = passing == Passing::ResultAt ? 8 : size;
  if (stackOffset) std::memcpy(bytes, image.stack + *stackOffset, count);
  for (size_t part = 0; part < registers.size(); ++part) {
    std::memcpy(static_cast<std::byte*>(bytes) + 8 * part, reinterpret_cast<const std::byte*>(&image) + registers[part],
                std::min<size_t>(8, count - 8 * part));
  }
}

Signature::Signature(const Unit& unit, std::span<const Parameter> declared, std::span<const Type> resultTypes) {
  for (const Type type : resultTypes) results.push_back(type.resolved(unit.word.bits()));
  Banks resultBanks;
  for (const Type type : results) resultBanks.append(banksOf(type));
  for (const auto& [declaredType, transfer] : declared) {
    const Type type = declaredType.resolved(unit.word.bits());
    Passed& passed = parameters.emplace_back(Passed{type, transfer.passing});
    if (transfer.passing == Passing::Value) {
      passed.size = passed.alignment = type == I128 ? 16 : 8;
      place(passed, banksOf(type), false);
      continue;
    }
    const Aggregate& aggregate = unit.aggregates[transfer.aggregate];
    const std::optional<Banks> banks = banksOf(aggregate, unit.word.bits());
    passed.size = aggregate.size;
    passed.alignment = std::max(aggregate.alignment, 8U);
    if (transfer.passing == Passing::ByValue)
      place(passed, banks.value_or(Banks{}), !banks);
    else if (banks)
      resultBanks = *banks;
    else
      place(passed, banksOf(type), false);
  }
  resultEightbytes = resultBanks.size();
  hasResultsInMemory =
      std::max(std::ranges::count(resultBanks, true), std::ranges::count(resultBanks, false)) > resultRegistersPerBank;
  prepareInterfaces(resultBanks);
}

/// A value goes wholly in registers or wholly on the stack.
void Signature::place(Passed& passed, std::span<const bool> isVector, bool inMemory) {
  const size_t vectors = std::ranges::count(isVector, true);
  if (inMemory || vectorRegisters + vectors > ArgumentImage::vectorCount ||
      integerRegisters + isVector.size() - vectors > ArgumentImage::integerCount) {
    passed.stackOffset = alignUp(stackBytes, passed.alignment);
    stackBytes = alignUp(*passed.stackOffset + passed.size, 8);
    return;
  }
  for (const bool vector : isVector)
    passed.registers.push_back(vector ? firstVectorOffset + 16 * vectorRegisters++ : 8 * integerRegisters++);
}

void Signature::prepareInterfaces(std::span<const bool> resultIsVector) {
  for (size_t part = 0; part < 2; ++part)
    resultMembers_[part] = part < resultIsVector.size() && resultIsVector[part] ? &ffi_type_double : &ffi_type_uint64;
  resultType_.type = FFI_TYPE_STRUCT;
  resultType_.elements = resultMembers_.data();

  const auto prepare = [&](ffi_cif& interface, std::vector<ffi_type*>& types, size_t vectors, size_t integers) {
    types.assign(vectors, &ffi_type_double);
    types.insert(types.end(), integers, &ffi_type_uint64);
    if (ffi_prep_cif(&interface, FFI_DEFAULT_ABI, types.size(), &resultType_, types.data()) != FFI_OK)
      internalError("libffi refuses a signature");
  };
  // Integers beyond the registers are the words of the stack.
  prepare(call_, callTypes_, vectorRegisters,
          stackBytes == 0 ? integerRegisters : ArgumentImage::integerCount + stackBytes / 8);
  prepare(callback_, callbackTypes_, ArgumentImage::vectorCount, ArgumentImage::integerCount + 1);
}

const Passed* Signature::aggregateResult() const {
  return !parameters.empty() && parameters[0].passing == Passing::ResultAt ? parameters.data() : nullptr;
}

ResultImage Signature::call(void* function, ArgumentImage& image) const {
  // The callee may leave by longjmp, so nothing here is on the heap.
  auto** const arguments = static_cast<void**>(__builtin_alloca(sizeof(void*) * (callTypes_.size() + 1)));
  for (size_t index = 0; index < vectorRegisters; ++index) arguments[index] = image.vectors[index];
  for (size_t word = 0; word < callTypes_.size() - vectorRegisters; ++word) {
    arguments[vectorRegisters + word] = word < ArgumentImage::integerCount
                                            ? static_cast<void*>(&image.integers[word])
                                            : image.stack + 8 * (word - ArgumentImage::integerCount);
  }
  ResultImage result{};
  ffi_call(&call_, reinterpret_cast<void (*)()>(function), result.data(), arguments);
  return result;
}

ArgumentImage imageOfCallback(void** arguments) {
  ArgumentImage image;
  for (auto& vector : image.vectors) std::memcpy(vector, *arguments++, 8);
  for (uint64_t& integer : image.integers) std::memcpy(&integer, *arguments++, 8);
  // libffi points at a stack argument where the caller put it, so the others follow.
  image.stack = static_cast<std::byte*>(*arguments);
  return image;
}

void startVariadicList(void* list, const Signature& fixed, ArgumentImage& image) {
  const VariadicList started{8 * fixed.integerRegisters, firstVectorOffset + 16 * fixed.vectorRegisters,
                             image.stack + fixed.stackBytes, reinterpret_cast<std::byte*>(&image)};
  std::memcpy(list, &started, sizeof started);
}

Value nextVariadicArgument(void* list, bool isFloat, uint32_t bytes) {
  VariadicList state;
  std::memcpy(&state, list, sizeof state);
  uint32_t& offset = isFloat ? state.vectorOffset : state.integerOffset;
  uint64_t halves[2] = {};
  if (offset + bytes <= (isFloat ? vectorsEndOffset : firstVectorOffset)) {
    std::memcpy(halves, state.registers + offset, bytes);
    offset += isFloat ? 16 : bytes;
  } else {
    state.stack += -reinterpret_cast<uintptr_t>(state.stack) % bytes;
    std::memcpy(halves, state.stack, bytes);
    state.stack += bytes;
  }
  std::memcpy(list, &state, sizeof state);
  return {halves[0], halves[1]};
}

}  // namespace irc::interpreter
