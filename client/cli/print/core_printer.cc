#include "client/cli/print/core_printer.h"

#include <utility>

#include "absl/strings/str_format.h"
#include "client/cli/print/csv.h"

namespace biclique::cli {

void CorePrinter::Member(Side side, std::string_view name) {
  if (csv_) {
    if (!std::exchange(open_, side)) BeginCsv("side,vertex", out_);
    CsvMember("", graph_.NameOf(side), name, out_);
  } else if (json_) {
    if (!Open(side)) out_.Text(",");
    out_.Quoted(name);
  } else {
    out_.Text(absl::StrFormat("%-6s ", Printable(graph_.NameOf(side)))).Name(name).Text("\n");
  }
}

void CorePrinter::End(std::optional<uint64_t> revision) {
  if (csv_ && !open_) BeginCsv("side,vertex", out_);
  if (!json_) return;
  Open(Side::kRight);
  CloseObject(revision);
}

void CorePrinter::Count(uint64_t left, uint64_t right, std::optional<uint64_t> revision) {
  Record record(out_, json_);
  record.Number("left_count", left).Number("right_count", right);
  if (revision) record.Number("revision", *revision);
  record.End();
}

void CorePrinter::Numbers(std::span<const CoreBounds> cores, std::optional<uint64_t> revision) {
  if (!json_) {
    for (const CoreBounds& core : cores) {
      out_.Text("alpha ").Number(core.alpha).Text("  beta ").Number(core.beta).Text("\n");
    }
    return;
  }
  out_.Text(R"({"cores":[)");
  for (size_t i = 0; i < cores.size(); ++i) {
    out_.Text(i > 0 ? "," : "").Text(R"({"alpha":)").Number(cores[i].alpha);
    out_.Text(R"(,"beta":)").Number(cores[i].beta).Text("}");
  }
  CloseObject(revision);
}

bool CorePrinter::Open(Side side) {
  if (open_ == side) return false;
  if (!open_) out_.Text(R"({"left":[)");
  if (side == Side::kRight) out_.Text(R"(],"right":[)");
  open_ = side;
  return true;
}

void CorePrinter::CloseObject(std::optional<uint64_t> revision) {
  out_.Text("]");
  if (revision) out_.Text(R"(,"revision":)").Number(*revision);
  out_.Text("}\n");
}

}  // namespace biclique::cli
