// What the columns of an edge list mean.
#include <algorithm>

#include "absl/algorithm/container.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/formats/layout/steps.h"
#include "client/formats/meaning/cells.h"
#include "client/formats/meaning/ends.h"
#include "client/formats/text/fields.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

bool IsSign(std::string_view cell) { return cell == "+" || cell == "-"; }

// Columns count from after the sign.
class ColumnChooser {
 public:
  ColumnChooser(const Row* header, Rows body, Table& table, Emitter& out)
      : header_(header), body_(body), table_(table), out_(out), options_(out.options()) {
    const auto signed_row = std::ranges::find_if(body, &Row::has_sign);
    const bool has_sign_column =
        header != nullptr &&
        (signed_row == body.end()
             ? body.empty() && NamesOperation(std::string((*header)[0]))
             : header->width() > signed_row->width() &&
                   (header->width() > UsualWidth(body) || NamesOperation(header->cells[0])));
    sign_ = has_sign_column ? 1 : 0;
    size_t width = 2;
    for (const Row& row : body) width = std::max(width, row.width());
    if (header != nullptr && header->width() >= sign_ + 2) width = header->width() - sign_;
    for (size_t i = 0; i < width; ++i) {
      Field& field =
          fields_.emplace_back(header == nullptr ? "" : out.Decoded((*header)[i + sign_]));
      for (const Row& row : body) {
        if (header == nullptr || row.cells != header->cells) field.values.emplace_back(At(row, i));
      }
    }
    for (size_t i = 0; i < width; ++i) fields_[i].flag = NameOf(i);
  }

  absl::Status Run() {
    BICLIQUE_ASSIGN(table_.rules, EdgeRules::From(options_));
    for (const Condition& condition : table_.rules.conditions) {
      BICLIQUE_ASSIGN(const size_t index, Find(condition.column()));
      table_.tested.push_back(ColumnAt(index));
    }
    for (const std::string& column : options_.columns) {
      BICLIQUE_ASSIGN(const size_t index, Find(column));
      roles_.push_back(index);
    }
    for (const std::string& column : options_.right_columns) {
      BICLIQUE_ASSIGN(const size_t index, Find(column));
      if (index >= fields_.size() && !body_.empty())
        return Error("the rows are too short for --right-columns; correct it");
      attributes_.push_back(index);
      table_.cells.emplace_back(ColumnAt(index), column);
    }
    BICLIQUE_TRY(FindOperations());
    for (auto& [column, operation] : table_.operations) {
      if (!absl::c_linear_search(roles_, column.index - sign_)) operation.DoubtPhrases(out_);
    }
    if (roles_.empty()) BICLIQUE_TRY(FindEndColumns());
    std::erase_if(table_.operations, [&](const auto& operation) {
      return absl::c_linear_search(roles_, operation.first.index - sign_) ||
             absl::c_linear_search(attributes_, operation.first.index - sign_);
    });
    for (const auto& [column, operation] : table_.operations) {
      if (const absl::Status mixed = operation.Check(); !mixed.ok())
        return Error(std::string(mixed.message()));
    }
    if (options_.times && roles_.size() < 3) BICLIQUE_TRY(FindTime());
    roles_.resize(options_.times ? 3 : 2);
    for (size_t role = 0; role < roles_.size(); ++role) {
      const bool numbered =
          role < options_.columns.size() && IsColumnNumber(options_.columns[role]);
      table_.columns.push_back(numbered ? Table::Column{roles_[role]} : ColumnAt(roles_[role]));
    }
    if (table_.cells.empty() && !options_.split.empty())
      table_.cells.emplace_back(table_.columns[1], "");
    if (options_.times) BICLIQUE_TRY(ObserveTimes());
    Describe();
    return absl::OkStatus();
  }

 private:
  // What --columns takes for it.
  std::string NameOf(size_t index) const {
    const std::string name = index < fields_.size() ? fields_[index].name : "";
    const bool usable = !name.empty() && !IsColumnNumber(name) && !absl::StrContains(name, ',') &&
                        std::ranges::count(fields_, name, &Field::name) == 1;
    return usable ? name : absl::StrCat(index + 1);
  }

  void Describe() const {
    ReadReport& report = out_.report();
    report.left = NameOf(roles_[0]);
    report.has_attributes = !attributes_.empty();
    report.right =
        report.has_attributes ? absl::StrJoin(options_.right_columns, ",") : NameOf(roles_[1]);
    if (options_.times) report.time = NameOf(roles_[2]);
    for (const auto& [column, operation] : table_.operations) {
      if (operation.holds_operations()) report.operations.push_back(NameOf(column.index - sign_));
    }
    if (std::max(roles_[0], roles_[1]) < fields_.size())
      DoubtNames(fields_[roles_[0]], fields_[roles_[1]], out_);
  }

  // Under a header with a column for the sign, a row without one has another first field.
  std::string_view At(const Row& row, size_t index) const {
    return row[index + (row.has_sign ? 0 : sign_)];
  }
  Table::Column ColumnAt(size_t index) const { return {index + sign_, sign_ > 0}; }

  absl::Status Error(const std::string& problem) const {
    return out_.lines().ErrorAt(header_ != nullptr ? header_->line
                                : body_.empty()    ? 1
                                                   : body_[0].line,
                                problem);
  }

  absl::StatusOr<size_t> Find(const std::string& column) const {
    int32_t number = 0;
    if (!absl::SimpleAtoi(column, &number))
      return std::max(header_ == nullptr ? 0 : FindColumn(*header_, column, out_).value_or(0),
                      sign_) -
             sign_;
    if (number >= 1) return static_cast<size_t>(number) - 1;
    return absl::InvalidArgumentError("--columns, --op-column and --where count columns from 1");
  }

  absl::Status FindOperations() {
    size_t chosen = SIZE_MAX;
    if (options_.names_op_column()) {
      if (sign_ > 0 && FindColumn(*header_, options_.op_column, out_) == 0) return absl::OkStatus();
      BICLIQUE_ASSIGN(chosen, Find(options_.op_column));
      if (chosen >= fields_.size() && !body_.empty())
        return Error("the rows are too short for --op-column; correct it");
    }
    for (size_t i = 0; i < fields_.size() && fields_.size() > 2; ++i) {
      Field field = fields_[i];
      field.leads = header_ == nullptr && i < 2;
      if (header_ == nullptr) field.name = absl::StrCat("column ", i + 1);
      std::optional<OperationColumn> column = OperationColumn::Of(field, i == chosen, options_);
      if (!column) continue;
      if (i == chosen || column->holds_operations() || !column->Check().ok()) taken_.push_back(i);
      table_.operations.emplace_back(ColumnAt(i), *std::move(column));
    }
    return absl::OkStatus();
  }

  std::vector<size_t> Untaken() const {
    std::vector<size_t> rest;
    for (size_t i = 0; i < fields_.size(); ++i) {
      if (!absl::c_linear_search(taken_, i) && !absl::c_linear_search(roles_, i) &&
          !absl::c_linear_search(attributes_, i))
        rest.push_back(i);
    }
    return rest;
  }

  absl::Status FindEndColumns() {
    const std::vector<size_t> rest = Untaken();
    std::vector<Field> fields;
    fields.reserve(rest.size());
    for (const size_t i : rest) fields.push_back(fields_[i]);
    const auto scan = [&](RowVisitor visit) {
      std::vector<std::string_view> values(rest.size());
      return ScanRows(body_[0].line - 1, table_.separator, table_.comments, out_, [&](auto cells) {
        if (header_ != nullptr && std::ranges::equal(cells, header_->cells)) return true;
        for (size_t i = 0; i < rest.size(); ++i) {
          const size_t at = ColumnAt(rest[i]).In(IsSign(cells[0]));
          values[i] = at < cells.size() ? cells[at] : "";
        }
        return visit(values);
      });
    };
    const bool all = rest.size() == fields_.size() && std::ranges::none_of(body_, &Row::has_sign);
    const auto ends = JudgeEnds(fields, UsualEnds(fields, header_ != nullptr), {all}, scan, out_);
    if (!ends.ok()) return Error(std::string(ends.status().message()));
    roles_ = {rest[(*ends)[0]], rest[(*ends)[1]]};
    if (header_ != nullptr && fields_.size() > 2) {
      out_.Note(absl::StrCat("read \"", fields_[roles_[0]].name, "\" as left and \"",
                             fields_[roles_[1]].name, "\" as right; --columns picks others"));
    } else if (fields_.size() > (options_.times ? 3 : 2)) {
      out_.Note(absl::StrCat("read columns ", roles_[0] + 1, " and ", roles_[1] + 1, " of ",
                             fields_.size(), " as left and right; --columns picks others"));
    }
    return absl::OkStatus();
  }

  absl::Status FindTime() {
    const std::vector<size_t> rest = Untaken();
    std::vector<size_t> found;
    const auto keep = [&](auto test) {
      if (found.empty())
        std::ranges::copy_if(rest, std::back_inserter(found),
                             [&](size_t i) { return test(fields_[i]); });
    };
    keep([](const Field& field) { return NamesTime(field.name); });
    keep([](const Field& field) {
      const auto value = std::ranges::find_if_not(field.values, IsAbsent);
      return value != field.values.end() &&
             (ParseNumber(*value) > 1e8 || HasOpenOrder(*value) || ParseDate(*value));
    });
    keep([&](const Field& field) {
      return rest.size() == 1 && !IsKnown(field.name) && !NamesMeasure(field.name);
    });
    if (fields_.size() == 2) found = {2};
    if (found.size() != 1) {
      return Error(
          "a window or --within needs times, and it is not clear which column has them; say so "
          "with --columns LEFT,RIGHT,TIME");
    }
    if (fields_.size() > 3)
      out_.Note(absl::StrCat("read the times from column ", found[0] + sign_ + 1));
    roles_.push_back(found[0]);
    return absl::OkStatus();
  }

  absl::Status ObserveTimes() {
    const Field column = roles_[2] < fields_.size() ? fields_[roles_[2]] : Field();
    BICLIQUE_ASSIGN(TimeReader times, TimeReader::Make(options_.time_format, column.name));
    times.Study(column.values, options_.separate_records);
    table_.rules.times = std::move(times);
    return absl::OkStatus();
  }

  const Row* const header_;
  const Rows body_;
  Table& table_;
  Emitter& out_;
  const ReadOptions& options_;
  size_t sign_ = 0;
  std::vector<Field> fields_;
  std::vector<size_t> roles_;  // Left, right and time.
  std::vector<size_t> attributes_;
  std::vector<size_t> taken_;  // By operations.
};

}  // namespace

size_t CountKnownWords(const Row& row) { return std::ranges::count_if(row.cells, IsKnown); }

bool IsColumnNumber(const std::string& column) {
  int32_t number = 0;
  return absl::SimpleAtoi(column, &number);
}

std::optional<size_t> FindColumn(const Row& header, const std::string& name, Emitter& out) {
  auto found = std::ranges::find(header.cells, name);
  if (found == header.cells.end()) {
    found = std::ranges::find_if(header.cells, [&](const std::string& cell) {
      return absl::EqualsIgnoreCase(out.Decoded(cell), absl::StripAsciiWhitespace(name));
    });
  }
  return found == header.cells.end() ? std::nullopt
                                     : std::optional<size_t>(found - header.cells.begin());
}

std::vector<std::string> NamedColumns(const ReadOptions& options) {
  std::vector<std::string> names = options.columns;
  names.insert(names.end(), options.right_columns.begin(), options.right_columns.end());
  if (options.names_op_column()) names.push_back(options.op_column);
  for (const std::string& text : options.where) {
    if (const auto condition = Condition::Parse(text); condition.ok())
      names.push_back(condition->column());
  }
  std::erase_if(names, IsColumnNumber);
  return names;
}

absl::Status ChooseColumns(const Row* header, Rows body, Table& table, Emitter& out) {
  table.named_header = header != nullptr && CountKnownWords(*header) >= 2;
  if (table.named_header) table.header = header->cells;
  return ColumnChooser(header, body, table, out).Run();
}

void SettleDateOrder(Rows body, Table& table, Emitter& out) {
  if (!table.rules.times || !table.rules.times->needs_order()) return;
  TimeReader& times = *table.rules.times;
  ScanRows(body.back().line, table.separator, table.comments, out, [&](auto cells) {
    const size_t at = table.columns[2].In(IsSign(cells[0]));
    if (at < cells.size()) times.Observe(cells[at]);
    return times.needs_order();
  });
}

}  // namespace biclique::formats
