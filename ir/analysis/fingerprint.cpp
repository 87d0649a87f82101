#include "ir/analysis/fingerprint.h"

namespace irc {
namespace {

/// A step of FNV-1a, on a whole word.
void mix(uint64_t& hash, uint64_t value) { hash = (hash ^ value) * 0x100000001B3; }

void mix(uint64_t& hash, const Node& node) {
  mix(hash, static_cast<unsigned>(node.attributes) << 16 | static_cast<unsigned>(node.op) << 8 | node.type.code());
  if (node.op == Op::Const) mix(hash, node.value());
}

}  // namespace

uint64_t cfgFingerprint(const Function& function) {
  uint64_t hash = function.blocks.size();
  for (const Block& block : function.blocks) {
    mix(hash, block.successors.size());
    for (const BlockId successor : block.successors) mix(hash, indexOf(successor));
  }
  return hash;
}

uint64_t valueFingerprint(const Function& function) {
  uint64_t hash = 0;
  for (const Block& block : function.blocks) {
    for (const NodeId node : block.nodes) {
      mix(hash, function[node]);
      for (const NodeId operand : function.operands(node)) mix(hash, function[operand]);
    }
  }
  return hash;
}

}  // namespace irc
