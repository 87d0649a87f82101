#include "passes/statistics.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

namespace irc {

double Statistics::now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Statistics::Row& Statistics::rowFor(std::vector<Row>& rows, std::string_view name) {
  const auto row = std::ranges::find(rows, name, &Row::name);
  return row != rows.end() ? *row : rows.emplace_back(Row{name});
}

void Statistics::addTime(std::string_view step, double seconds) {
  rowFor(steps_, step).sum += seconds;
  totalTime_ += seconds;
}

void Statistics::addSample(std::string_view name, unsigned value) {
  Row& row = rowFor(means_, name);
  row.sum += value;
  ++row.count;
}

void Statistics::add(const Statistics& other) {
  for (const auto rows : {&Statistics::steps_, &Statistics::means_}) {
    for (const Row& theirs : other.*rows) {
      Row& row = rowFor(this->*rows, theirs.name);
      row.sum += theirs.sum;
      row.count += theirs.count;
    }
  }
  totalTime_ += other.totalTime_;
}

std::string Statistics::table() const {
  std::string text;
  const auto addLine = [&](const Row& row) {
    const double share = totalTime_ > 0 ? row.sum / totalTime_ : 0;
    text += fmt::format("{:<24}{:>10.2f} ms{:>7.1f}%", row.name, row.sum * 1000, share * 100);
    text += row.count == 0 ? "\n" : fmt::format("  changed {}\n", row.count);
  };
  std::ranges::for_each(steps_, addLine);
  addLine({"total", totalTime_});
  for (const Row& row : means_)
    text += fmt::format("{:<24}{:>10.3f} on average\n", row.name, row.sum / static_cast<double>(row.count));
  return text;
}

}  // namespace irc
