// Where the host's C convention, System V on x86-64, puts arguments and results.
//
// libffi knows neither 128-bit integers nor variadic callbacks. So we assign registers and stack words ourselves, and
// show libffi only a list of 8-byte integers and doubles that fills them.
#pragma once

#include <ffi.h>

#include <array>

#include "ir/unit.h"
#include "runtime/interpreter/code.h"

namespace irc::interpreter {

/// The arguments of one call. Its beginning is laid out as the register save area of a `va_list`.
struct ArgumentImage {
  static constexpr unsigned integerCount = 6;
  static constexpr unsigned vectorCount = 8;

  uint64_t integers[integerCount]{};
  uint64_t vectors[vectorCount][2]{};
  std::byte* stack = nullptr;
};

/// The two eightbytes that C can return in registers.
using ResultImage = std::array<uint64_t, 2>;

/// One parameter or argument, and its place.
struct Passed {
  Type type;
  Passing passing = Passing::Value;
  uint32_t size = 0;  ///< Of an aggregate; a scalar fills whole eightbytes.
  uint32_t alignment = 8;
  /// The offsets of the eightbytes in an `ArgumentImage`. Those that are only padding are left out.
  SmallVector<uint32_t, 2> registers;
  std::optional<size_t> stackOffset;

  /// Whether this is an aggregate result that comes back in registers, so that its address is not passed.
  bool isReturnedInRegisters() const { return passing == Passing::ResultAt && registers.empty(); }
  void put(const Value& value, ArgumentImage& image) const;
  /// Copies out the `size` bytes of the scalar or the aggregate, or the address of a result.
  void get(const ArgumentImage& image, void* bytes) const;
};

struct Signature {
  struct Parameter {
    Type type;
    Transfer transfer;
  };

  Signature(const Unit& unit, std::span<const Parameter> parameters, std::span<const Type> results);
  Signature(const Signature&) = delete;
  Signature& operator=(const Signature&) = delete;

  std::vector<Passed> parameters;
  std::vector<Type> results;
  unsigned integerRegisters = 0;
  unsigned vectorRegisters = 0;
  size_t stackBytes = 0;
  size_t resultEightbytes = 0;
  bool hasResultsInMemory = false;  ///< In compiled code, whose caller must then provide the memory.

  /// The first parameter, if it is the address of an aggregate result.
  const Passed* aggregateResult() const;
  ResultImage call(void* function, ArgumentImage& image) const;
  /// What a libffi closure with these results is made from. `imageOfCallback` reads the arguments that it receives.
  ffi_cif* callbackInterface() const { return &callback_; }

 private:
  void place(Passed& passed, std::span<const bool> isVector, bool inMemory);
  void prepareInterfaces(std::span<const bool> resultIsVector);

  std::vector<ffi_type*> callTypes_;
  std::vector<ffi_type*> callbackTypes_;
  std::array<ffi_type*, 3> resultMembers_{};
  ffi_type resultType_{};
  mutable ffi_cif call_{};
  mutable ffi_cif callback_{};
};

ArgumentImage imageOfCallback(void** arguments);

/// A scalar as it travels in a register.
uint64_t extendedForC(Type type, uint64_t bits);

/// Fills a `va_list` with the arguments that follow those of `fixed`.
void startVariadicList(void* list, const Signature& fixed, ArgumentImage& image);
/// `bytes` is 8, or 16 for an `i128`.
Value nextVariadicArgument(void* list, bool isFloat, uint32_t bytes);

}  // namespace irc::interpreter
