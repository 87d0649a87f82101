// What `--time-passes` reports. Each thread gathers its own.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace irc {

class Statistics {
 public:
  /// In seconds, from some fixed time.
  static double now();

  void addTime(std::string_view step, double seconds);
  /// Counts a function or a unit that a pass has changed.
  void addChange(std::string_view pass) { ++rowFor(steps_, pass).count; }
  /// Adds to a mean.
  void addSample(std::string_view name, unsigned value);
  void add(const Statistics& other);

  double totalTime() const { return totalTime_; }
  std::string table() const;

 private:
  struct Row {
    std::string_view name;
    double sum = 0;
    size_t count = 0;
  };
  static Row& rowFor(std::vector<Row>& rows, std::string_view name);

  std::vector<Row> steps_, means_;
  double totalTime_ = 0;
};

}  // namespace irc
