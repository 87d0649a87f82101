// What a rule claims at one typing: that its result may stand wherever its pattern does.
#pragma once

#include <set>

#include "conditions.h"
#include "solver.h"
#include "typings.h"

namespace irc::prover {

class Claim {
 public:
  Claim(z3::context& context, const Rule& rule, const Typing& typing);

  /// It has a solution exactly if the rule is wrong.
  Problem problem() const;
  /// The first way in which a solution shows the rule to be wrong.
  std::string faultIn(const z3::model& model) const;
  /// The operands, promises and values of a solution.
  std::string describe(const z3::model& model) const;
  /// The types alone.
  std::string describeTypes() const;

 private:
  struct Fault {
    std::string text;
    z3::expr occurs;
  };
  struct Flag {
    std::string text;
    z3::expr isSet;
  };

  Node matchPattern(const Term& term);
  Node matchLeaf(const Term& term, Type type);
  Node matchOperator(const Term& term, Type type);
  /// Nothing if the term is not well typed.
  std::optional<Node> buildResult(const Term& term);
  std::optional<Node> buildOperator(const Term& term, Op op, Type type, const std::vector<Node>& operands);
  Node nodeOf(const Term& term, const Value& value, const std::vector<Node>& operands, const Promises& promises,
              const z3::expr& isCommuted);
  Node plainNode(const Value& value) const { return {value, never_, never_, never_, never_, never_}; }
  void listFaults(const Node& pattern, const Node& result);
  z3::expr newFlag() { return context_.bool_const(("flag " + std::to_string(flagCount_++)).c_str()); }

  z3::context& context_;
  const Rule& rule_;
  const Typing& typing_;
  const z3::expr never_;
  Operators operators_;
  Match match_;
  Conditions conditions_;
  z3::expr condition_;
  z3::expr_vector assumptions_;
  std::vector<z3::expr> caseTerms_;
  std::vector<Flag> flags_;
  std::set<std::string> constantNames_;
  unsigned flagCount_ = 0;
  Promises rootPromises_;
  z3::expr rootTraps_, rootFreezesPoison_, resultTraps_, resultIsUndefined_;
  std::optional<Node> pattern_, result_;
  std::vector<Fault> faults_;
};

}  // namespace irc::prover
