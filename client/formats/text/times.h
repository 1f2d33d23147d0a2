// Times as files spell them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/types.h"

namespace biclique::formats {

// ISO 8601, or a date with its year first or its month named. Without a zone it is UTC.
std::optional<Time> ParseDate(std::string_view text);
// Such as 01/02/2024, with the year last.
bool HasOpenOrder(std::string_view text);
// From a spreadsheet's day number, to the millisecond.
Time FromSheetDays(double days);

// Reads one column's times. A column keeps to one unit, and to one order of day and month.
class TimeReader {
 public:
  // `format` is what --time-format takes, or empty. The column's name may tell a unit.
  static absl::StatusOr<TimeReader> Make(const std::string& format, const std::string& column);

  // Takes evidence from a value that is yet to be read.
  void Observe(std::string_view text);
  // Observes each. With `for_good` it takes the unit and the order that most of them have instead,
  // and no later value changes those.
  void Study(std::span<const std::string> sample, bool for_good);
  // Whether some dates wait for one that shows the order of day and month.
  bool needs_order() const { return saw_open_order_ && order_ == Order::kUnknown; }
  // What --time-format takes for the times observed. Empty if they need none.
  std::string format() const;

  // The error says what is wrong with `text`, and names the flag.
  absl::StatusOr<Time> Read(std::string_view text);

 private:
  enum class Order : uint8_t { kUnknown, kDayFirst, kMonthFirst };

  absl::StatusOr<Time> ReadAndLearn(std::string_view text);
  absl::StatusOr<Time> ReadNumber(std::string_view text, double number);
  absl::StatusOr<Time> ReadOpenOrder(std::string_view text);

  std::string pattern_;
  double per_second_ = 0;  // Zero until it is known.
  bool unit_given_ = false;
  bool settled_ = false;
  bool days_ = false;
  bool named_ = false;
  bool dated_ = false;
  Order order_ = Order::kUnknown;
  bool saw_open_order_ = false;
  // Of the numbers observed.
  bool saw_number_ = false;
  double sampled_per_second_ = 0;
  bool all_compact_ = true;
  bool all_like_days_ = true;
  bool saw_fraction_ = false;
};

}  // namespace biclique::formats
