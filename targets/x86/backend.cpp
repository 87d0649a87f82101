// Moves and frames, which differ between the two modes only in the size of a word.
#include <cpuid.h>

#include "ir/bits.h"
#include "ir/once.h"
#include "targets/x86/x86.h"

namespace irc::x86 {

#include "x86/names.inc"

namespace {

/// Each is asked for by itself, since an emulator or a hypervisor may offer any set.
FeatureSet detectFeatures() {
  // This may run before libgcc's own constructor.
  __builtin_cpu_init();
  // Not every compiler has a name for LZCNT.
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  const bool hasLzcnt = __get_cpuid(0x80000001, &eax, &ebx, &ecx, &edx) != 0 && (ecx & bit_LZCNT) != 0;
  return (__builtin_cpu_supports("popcnt") ? HasPopcnt : 0) | (hasLzcnt ? HasLzcnt : 0) |
         (__builtin_cpu_supports("bmi") ? HasBmi1 : 0) | (__builtin_cpu_supports("bmi2") ? HasBmi2 : 0) |
         (__builtin_cpu_supports("avx") ? HasAvx : 0);
}

}  // namespace

FeatureSet featuresOf(std::string_view march) {
  if (march == "baseline") return 0;
  if (march == "x86-64-v3") return HasPopcnt | HasLzcnt | HasBmi1 | HasBmi2 | HasAvx;
  // In a virtual machine CPUID takes longer than compiling a small function.
  return once([] { return detectFeatures(); });
}

bool X86Backend::isLegalAddress(Type, int64_t scale, int64_t offset) const {
  return fitsSigned(offset, 21) && (scale == 0 || scale == 1 || scale == 2 || scale == 4 || scale == 8);
}

Instruction X86Backend::move(Bank bank, unsigned bytes, Reg to, Reg from) const {
  if (bank == Bank::Float) return make(mode_.moveFloat, {to, from});
  return make(bytes == 8 ? mode_.word.move : mode_.narrow.move, {to, from});
}

Instruction X86Backend::load(Bank bank, unsigned bytes, Reg to, const Address& from) const {
  const Opcode opcode = mode_.loads[indexOf(bank)][std::countr_zero(bytes)];
  IRC_ASSERT(description[opcode].accessBytes == bytes);
  return make(opcode, to, from);
}

Instruction X86Backend::store(Bank bank, unsigned bytes, const Address& to, Reg from) const {
  const Opcode opcode = mode_.stores[indexOf(bank)][std::countr_zero(bytes)];
  IRC_ASSERT(description[opcode].accessBytes == bytes);
  return make(opcode, from, to);
}

SmallVector<Reg, 8> X86Backend::pushOrder(const Frame& frame) const {
  const Reg framePointer = description.framePointer;
  SmallVector<Reg, 8> order;
  if (frame.saved.contains(framePointer)) order.push_back(framePointer);
  forEachRegister(frame.saved - RegisterSet{framePointer}, [&](Reg reg) { order.push_back(reg); });
  return order;
}

void X86Backend::prologue(const Frame& frame, Code& code) const {
  const Reg sp = description.stackPointer;
  const Reg fp = description.framePointer;
  int64_t depth = wordBytes();  // Of the stack pointer below the CFA.
  for (const Reg reg : pushOrder(frame)) {
    IRC_ASSERT(description[reg].bank == Bank::Integer &&
               description.savedBytesOf(reg, *frame.convention) <= wordBytes());
    code.push_back(make(mode_.push, {reg}));
    depth += wordBytes();
    if (!frame.hasFramePointer || reg == fp) code.push_back(defineCfa(sp, depth));
    code.push_back(savedAt(reg, -depth));
    if (frame.hasFramePointer && reg == fp)
      code.insert(code.end(), {make(mode_.word.move, {fp, sp}), defineCfa(fp, depth)});
  }
  if (frame.size == depth) return;
  if (frame.size > largestSimpleFrame) return lowerStackByPages(frame, code);
  code.push_back(make(mode_.word.subtractConstant, {sp, sp}, frame.size - depth));
  if (!frame.hasFramePointer) code.push_back(defineCfa(sp, frame.size));
}

void X86Backend::lowerStackByPages(const Frame& frame, Code& code) const {
  const Reg sp = description.stackPointer;
  const auto define = [&](Reg reg, int64_t depth) {
    if (!frame.hasFramePointer) code.push_back(defineCfa(reg, depth));
  };
  // If the scratch register may hold an argument, the frame's first word keeps it meanwhile.
  const bool keepsScratch = std::ranges::any_of(description.conventions, [&](const Convention& each) {
    return std::ranges::count(each.arguments[indexOf(Bank::Integer)], mode_.scratch) != 0;
  });
  const int64_t depth = frame.savedBytes + (keepsScratch ? wordBytes() : 0);
  if (keepsScratch) {
    code.push_back(make(mode_.push, {mode_.scratch}));
    define(sp, depth);
  }
  code.push_back(make(mode_.word.loadAddress, mode_.scratch, Address{sp} + (depth - frame.size)));
  define(mode_.scratch, frame.size);
  code.push_back(make(mode_.lowerStack, {mode_.scratch}));
  define(sp, frame.size);
  if (keepsScratch) code.push_back(load(Bank::Integer, wordBytes(), mode_.scratch, Address{sp} + (frame.size - depth)));
}

void X86Backend::epilogue(const Frame& frame, Code& code) const {
  const Reg sp = description.stackPointer;
  const Reg fp = description.framePointer;
  int64_t depth = frame.savedBytes;
  if (frame.hasFramePointer)
    code.push_back(make(mode_.word.loadAddress, sp, Address{fp} + (framePointerOffset() - depth)));
  else if (frame.size != depth)
    code.insert(code.end(), {make(mode_.word.addConstant, {sp, sp}, frame.size - depth), defineCfa(sp, depth)});
  const SmallVector<Reg, 8> pushed = pushOrder(frame);
  for (size_t i = pushed.size(); i-- > 0;) {
    code.push_back(make(mode_.pop, {pushed[i]}));
    depth -= wordBytes();
    if (!frame.hasFramePointer || pushed[i] == fp) code.push_back(defineCfa(sp, depth));
  }
}

}  // namespace irc::x86
