#include "runtime/interpreter/c_library.h"

#include <malloc.h>

#include <cstdlib>
#include <cstring>

#include "runtime/interpreter/accesses.h"

namespace irc::interpreter {
namespace {

/// Whether the call passes that many integers of at most a word, as the functions that are known here take.
bool passesWords(const Call& call, size_t count) {
  return call.arguments.size() == count && std::ranges::all_of(call.signature->parameters, [](const Passed& argument) {
           return argument.passing == Passing::Value && argument.type != I128 && !argument.type.isFloat();
         });
}

bool copies(uint64_t callee) { return callee == addressOf(std::memcpy) || callee == addressOf(std::memmove); }

bool writesRange(const Call& call, uint64_t callee) {
  return (copies(callee) || callee == addressOf(std::memset)) && passesWords(call, 3);
}

bool onlyReads(const Instruction& at, const Call& call, uint64_t callee) {
  if (call.signature->aggregateResult() != nullptr) return false;
  return at.has(Attribute::Pure | Attribute::ReadOnly) || callee == addressOf(std::strlen) ||
         callee == addressOf(std::strcmp) || callee == addressOf(std::strncmp) || callee == addressOf(std::memcmp);
}

Base addBlock(Thread& thread, uint64_t start, uint64_t size, const char* name) {
  if (start == 0) return {};
  thread.shadow.forget(start, size);
  return thread.heapObjects.add(start, size, name);
}

void freeBlock(Thread& thread, uint64_t start) {
  if (Object* const block = thread.heapObjects.find(start)) block->state = Object::State::Freed;
}

/// Programs go on using their old addresses if they see that the block has not moved.
Base resizeBlock(Thread& thread, uint64_t old, uint64_t start, uint64_t size) {
  Object* const block = old == start ? thread.heapObjects.find(start) : nullptr;
  if (block == nullptr) {
    if (start != 0) freeBlock(thread, old);
    return addBlock(thread, start, size, "a block from realloc");
  }
  thread.shadow.forget(start, size);
  block->size = size;
  return Base(*block);
}

}  // namespace

void checkCallOfC(Thread& thread, const Call& call, uint64_t callee) {
  if (!writesRange(call, callee)) return;
  const uint64_t size = thread[call.arguments[2]].low;
  checkBounds(thread, thread[call.arguments[0]], size, Direction::Store);
  if (copies(callee)) checkBounds(thread, thread[call.arguments[1]], size, Direction::Load);
}

Base noteCallOfC(Thread& thread, const Call& call, uint64_t callee, uint64_t result) {
  const auto argument = [&](size_t index) { return thread[call.arguments[index]].low; };
  const auto is = [&](auto* function, size_t count) {
    return callee == addressOf(function) && passesWords(call, count);
  };
  if (is(std::malloc, 1)) return addBlock(thread, result, argument(0), "a block from malloc");
  if (is(std::calloc, 2)) return addBlock(thread, result, argument(0) * argument(1), "a block from calloc");
  if (is(std::realloc, 2)) return resizeBlock(thread, argument(0), result, argument(1));
  if (is(std::free, 1)) {
    freeBlock(thread, argument(0));
  } else if (is(malloc_usable_size, 1)) {
    // The program may use all that it has been told of.
    if (Object* const block = thread.heapObjects.find(argument(0))) block->size = result;
    thread.shadow.forget(argument(0), result);
  } else if (writesRange(call, callee)) {
    thread.shadow.forget(argument(0), argument(2));
    return thread[call.arguments[0]].base();
  } else if (!onlyReads(*thread.instruction, call, callee)) {
    thread.shadow.forgetAll();
  }
  return {};
}

}  // namespace irc::interpreter
