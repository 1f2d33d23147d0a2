#include "client/formats/json_record.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/formats/envelopes.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

namespace {

// Python writes NaN and Infinity, which JSON lacks.
std::string WithNullForNan(std::string_view text) {
  constexpr std::string_view kNotNumbers[] = {"NaN", "Infinity", "-Infinity"};
  std::string mended;
  for (bool in_string = false; !text.empty();) {
    const auto* word = std::ranges::find_if(
        kNotNumbers, [&](std::string_view one) { return text.starts_with(one); });
    const bool replaced = !in_string && word != std::end(kNotNumbers);
    const std::string_view taken = replaced ? *word : text.substr(0, text[0] == '\\' ? 2 : 1);
    in_string = in_string != (taken == "\"");
    mended.append(replaced ? "null" : taken);
    text.remove_prefix(taken.size());
  }
  return mended;
}

JsonRow::Value ValueOf(const OrderedJson& field, std::string path, bool nested) {
  // Data frames write whole numbers as 7.0 where a value is missing.
  const double real = field.is_number_float() ? field.get<double>() : 0.5;
  const bool whole = real == std::floor(real) && std::abs(real) < 1e15;
  std::string text = field.is_string() ? field.get<std::string>()
                     : field.is_null() ? ""
                     : whole           ? absl::StrCat(static_cast<int64_t>(real))
                                       : field.dump();
  return {std::move(path), std::move(text), field.is_string() || field.is_number_integer() || whole,
          nested};
}

// `list` is the path without numbers, once it leads through a nested array.
// NOLINTNEXTLINE(misc-no-recursion): ParseShallow bounds the depth.
void FlattenAt(const OrderedJson& value, const std::string& prefix, const std::string& list,
               JsonRow& row) {
  size_t number = 0;
  for (auto field = value.begin(); field != value.end(); ++field) {
    std::string path = prefix + (value.is_array() ? absl::StrCat(++number) : field.key());
    std::string in_list =
        list.empty() || value.is_array() ? list : absl::StrCat(list, ".", field.key());
    if (!field->is_structured()) {
      row.values.push_back(ValueOf(*field, std::move(path), !prefix.empty()));
      row.values.back().in_list = std::move(in_list);
      continue;
    }
    if (field->is_array() && !list.empty()) row.inner_lists.push_back(path);
    if (field->is_array() && list.empty()) row.lists.push_back(in_list = path);
    const size_t before = row.values.size();
    FlattenAt(*field, path + ".", in_list, row);
    // MongoDB wraps a value in its type, as in {"$oid": "5f1d"}. Both paths lead to it.
    if (field->is_object() && field->size() == 1 && field->begin().key().starts_with('$') &&
        row.values.size() > before) {
      JsonRow::Value wrapped = row.values.back();
      wrapped.path = std::move(path);
      wrapped.in_list = std::move(in_list);
      row.values.push_back(std::move(wrapped));
    }
  }
}

}  // namespace

// The depth is bounded because values are walked, freed and copied by recursion.
OrderedJson ParseShallow(std::string_view text) {
  const auto parse = [](std::string_view json) {
    constexpr int kMostDepth = 16;
    return OrderedJson::parse(
        json,
        [](int depth, OrderedJson::parse_event_t, OrderedJson&) { return depth <= kMostDepth; },
        /*allow_exceptions=*/false);
  };
  OrderedJson value = parse(text);
  if (value.is_discarded() && (text.starts_with('{') || text.starts_with('[')))
    value = parse(WithNullForNan(text));
  return value;
}

void Flatten(const OrderedJson& value, const std::string& prefix, JsonRow& row) {
  FlattenAt(value, prefix, "", row);
}

const JsonRow::Value* JsonRow::Find(std::string_view path) const {
  const auto found = std::ranges::find(values, path, &Value::path);
  return found == values.end() ? nullptr : &*found;
}

std::string_view JsonRow::Text(std::string_view path) const {
  const Value* value = Find(path);
  return value == nullptr ? std::string_view() : value->text;
}

std::string_view JsonRow::TimeText(std::string_view path) const {
  const Value* value = Find(path);
  return value == nullptr || value->time.empty() ? Text(path) : value->time;
}

bool JsonRow::IsList(std::string_view path) const {
  return Find(path) == nullptr && std::ranges::any_of(lists, [&](const std::string& list) {
           // With a number, the path picks one element.
           return path == list || (path.starts_with(list + ".") && path.size() > list.size() + 1 &&
                                   !absl::ascii_isdigit(path[list.size() + 1]));
         });
}

// NOLINTNEXTLINE(misc-no-recursion): each call takes a level away.
void JsonRow::Unnest(std::span<const std::string> keys, std::vector<JsonRow>& rows) && {
  const auto shared = std::ranges::find_if(lists, [&](const std::string& list) {
    const auto inside = [&](const std::string& key) {
      return key.starts_with(list + ".") && IsList(key);
    };
    // A list may be paired with itself.
    const auto first = std::ranges::find_if(keys, inside);
    return std::any_of(first, keys.end(), [&](auto& key) { return key != *first && inside(key); });
  });
  if (shared == lists.end()) return rows.push_back(std::move(*this));
  const std::string list = *shared + ".";
  // Each element gets a copy of the rest, so that keeps only the keys and a few other fields.
  constexpr size_t kMostOthers = 40;
  std::erase_if(lists, [&](const std::string& one) {
    return one + "." == list ||
           std::ranges::none_of(keys, [&](auto& key) { return key.starts_with(one); });
  });
  std::vector<Value> all = std::exchange(values, {});
  std::vector<std::string> inner = std::exchange(inner_lists, {});
  std::ranges::copy_if(all, std::back_inserter(values), [&](const Value& value) {
    return !value.path.starts_with(list) &&
           (std::ranges::count(keys, value.general_path()) > 0 ||
            (value.in_list.empty() && values.size() < kMostOthers));
  });
  std::map<uint64_t, JsonRow> elements;
  // Takes the element's number out of the path. Null unless the path leads into an element.
  const auto element_of = [&](std::string& path) -> JsonRow* {
    const size_t end = path.starts_with(list) ? path.find('.', list.size()) : std::string::npos;
    if (end == std::string::npos) return nullptr;
    const uint64_t number = ParseCount(path.substr(list.size(), end - list.size())).value_or(0);
    path.erase(list.size(), end + 1 - list.size());
    return &elements.try_emplace(number, *this).first->second;
  };
  const auto is_listed = [](const JsonRow& row, const std::string& path) {
    return std::ranges::any_of(row.lists,
                               [&](const std::string& one) { return path.starts_with(one + "."); });
  };
  for (std::string& path : inner) {
    if (JsonRow* row = element_of(path))
      (is_listed(*row, path) ? row->inner_lists : row->lists).push_back(path);
  }
  for (Value& value : all) {
    JsonRow* row = element_of(value.path);
    if (row == nullptr) continue;
    if (!is_listed(*row, value.path)) value.in_list.clear();
    value.nested = operation || value.path.find('.', list.size()) != std::string::npos;
    row->values.push_back(std::move(value));
  }
  for (auto& [number, row] : elements) std::move(row).Unnest(keys, rows);
}

std::optional<std::vector<std::string>> ParseJsonNames(std::string_view text) {
  const OrderedJson list = ParseShallow(text);
  if (!list.is_array()) return std::nullopt;
  std::vector<std::string> names;
  for (const OrderedJson& element : list) {
    if (element.is_null()) continue;
    JsonRow::Value value = ValueOf(element, "", false);
    if (!value.is_name) return std::nullopt;
    names.push_back(std::move(value.text));
  }
  return names;
}

}  // namespace biclique::formats
