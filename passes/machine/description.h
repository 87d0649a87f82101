// The tables that irc-tblgen makes of a target's registers, conventions and instructions.
#pragma once

#include "ir/op.h"
#include "irc/type.h"
#include "passes/machine/register_set.h"

namespace irc {

using FeatureSet = uint32_t;
constexpr bool hasAll(FeatureSet features, FeatureSet needed) { return (features & needed) == needed; }

enum class Bank : uint8_t { Integer, Float };
inline constexpr unsigned bankCount = 2;
constexpr Bank bankOf(Type type) { return type.isFloat() ? Bank::Float : Bank::Integer; }

using RegisterList = std::span<const Reg>;

struct RegisterInfo {
  std::string_view name;
  Bank bank;
  uint8_t dwarfNumber;
};

enum class RegisterClassId : uint8_t {};

struct RegisterClass {
  RegisterList order;  ///< Of preference.
  RegisterSet members;
  Bank bank;
  uint8_t bytes;
  std::span<const Type> types;
};

/// See `Convention` in tablegen/target.td.
struct Convention {
  std::string_view name;
  RegisterList arguments[bankCount];
  RegisterList results[bankCount];
  RegisterSet callerSaved;  ///< A callee may overwrite all of each.
  RegisterSet calleeSaved;  ///< A callee preserves each, or at least its lowest bytes.
  RegisterSet partlySaved;  ///< Those of `calleeSaved` in which the values of some class do not survive a call.
  std::span<const RegisterSet> savedByClass;
  Reg resultAddress;
  Reg floatArgumentCount;
  Reg tailCallee;
  bool returnsResultAddress;
  bool keepsOrder;
  bool pushesArguments;
  bool pushesFloatResult;
  bool popsResultAddress;
  bool isForLocalFunctions;
  uint32_t stackAlignment;

  /// The registers in which a value of a class survives a call.
  RegisterSet calleeSavedFor(RegisterClassId id) const { return savedByClass[indexOf(id)]; }
};

/// The instructions that every target has. Their records are in tablegen/target.td, and a target's own follow them.
enum class Opcode : uint16_t { Copy, Label, DefineCfa, AdjustCfa, SavedAt, Restored };

enum class Effect : uint32_t {
  None = 0,
  Commutes = 1 << 0,  ///< Its first two inputs may be exchanged, if any condition is inverted.
  SetsFlags = 1 << 1,
  UsesFlags = 1 << 2,
  Rematerializable = 1 << 3,  ///< It depends on nothing but its registers, and harms no flags.
  Calls = 1 << 4,             ///< It has `CallOperands`.
  EndsBlock = 1 << 5,
  LeavesFunction = 1 << 6,   ///< It has `CallOperands`, and an epilogue goes before it.
  ZeroesUpperHalf = 1 << 7,  ///< Its 32-bit result is also its zero extension.
  TestsResult = 1 << 8,      ///< The flags say whether its result is zero or negative.
  DescribesFrame = 1 << 9,   ///< It is call frame information, for unwinders, and takes no bytes.
  // The generator derives these from the record.
  IsPseudo = 1 << 10,  ///< Real instructions replace it before the code is emitted.
  HasAddress = 1 << 11,
  HasCondition = 1 << 12,
  Tied = 1 << 13,  ///< Its first input is overwritten, so it is best the result's register.
  EarlyClobber = 1 << 14,
};
IRC_FLAG_OPERATORS(Effect)

/// What an operand is, and so which fields of an `Instruction` hold it.
enum class OperandKind : uint8_t {
  Register,         ///< One of `regs`, unless it is fixed.
  ShiftedRegister,  ///< One of `regs`, and `shift`.
  Address,          ///< `address()`.
  Target,           ///< `anchor` and `displacement`: a place in the code or the data, reached without a register.
  Immediate,        ///< `immediate`.
  SmallImmediate,   ///< `smallImmediate`.
  Condition,        ///< `condition`.
};

enum class OperandRole : uint8_t {
  Use,
  TiedUse,  ///< It shares its register with the definition.
  Definition,
  EarlyClobber,  ///< A definition that is written before the uses have all been read.
};

/// How many registers an instruction holds. Each has a *place* among them: first the definition, then the uses.
inline constexpr unsigned placeCount = 5;
/// An address has the last two places. Only a register before those can be replaced by a spill slot.
inline constexpr unsigned foldablePlaceCount = 3;

struct OperandInfo {
  OperandKind kind;
  OperandRole role;
  uint8_t place;  ///< Of a register that is not fixed.
  uint8_t bits;   ///< Of an immediate.
  bool isSigned;  ///< Of an immediate.
  Reg fixed;      ///< The one register that it must be, or `None`.

  bool isDefinition() const { return role == OperandRole::Definition || role == OperandRole::EarlyClobber; }
  bool hasPlace() const {
    return (kind == OperandKind::Register || kind == OperandKind::ShiftedRegister) && fixed == Reg::None;
  }
};

/// In `InstructionInfo::text`, this begins an operand. Its view follows, and then its number as a digit.
inline constexpr char operandMark = '\1';

struct InstructionInfo {
  const char* name;
  const char* text;
  std::span<const OperandInfo> operands;  ///< In the order of the record: the outputs, then the inputs.
  Effect effects;
  uint8_t accessBytes;                     ///< How much memory it reads or writes at its address.
  Opcode memoryForms[foldablePlaceCount];  ///< For each place, or `Copy` if it has none.

  // What `operands` say about registers, in the form that the allocator reads fastest.
  uint8_t uses;  ///< One bit for each place.
  bool defines;  ///< The register at place 0.
  RegisterClassId classes[placeCount];
  RegisterSet fixedUses;
  RegisterSet fixedDefinitions;  ///< With those that it only clobbers.

  bool has(Effect anyOf) const { return irc::has(effects, anyOf); }
  bool hasMemoryForm(unsigned place) const { return place < foldablePlaceCount && memoryForms[place] != Opcode::Copy; }
};

struct Description {
  std::span<const RegisterInfo> registers;
  std::span<const RegisterClass> classes;
  std::span<const Convention> conventions;
  std::span<const InstructionInfo> instructions;
  Type word;
  Reg stackPointer;
  Reg framePointer;
  unsigned returnAddressBytes;  ///< That a call pushes.
  unsigned returnAddressDwarfNumber;

  const InstructionInfo& operator[](Opcode opcode) const { return instructions[indexOf(opcode)]; }
  const RegisterClass& operator[](RegisterClassId id) const { return classes[indexOf(id)]; }
  const RegisterInfo& operator[](Reg reg) const { return registers[indexOf(reg)]; }
  IdRange<RegisterClassId> classIds() const { return {static_cast<uint32_t>(classes.size())}; }

  /// The first class that has the type.
  RegisterClassId classOf(Type type) const {
    for (const RegisterClassId id : classIds())
      for (const Type each : (*this)[id].types)
        if (each == type) return id;
    IRC_ASSERT(!"lowering leaves only types that have a class");
    return {};
  }
  /// How many of a register's lowest bytes a callee must preserve.
  unsigned savedBytesOf(Reg reg, const Convention& convention) const {
    unsigned bytes = 0;
    for (const RegisterClassId id : classIds())
      if (convention.calleeSavedFor(id).contains(reg)) bytes = std::max<unsigned>(bytes, (*this)[id].bytes);
    return bytes;
  }
  /// Null if there is none.
  const Convention* conventionNamed(std::string_view name) const {
    const auto found = std::ranges::find(conventions, name, &Convention::name);
    return found == conventions.end() ? nullptr : &*found;
  }
};

}  // namespace irc
