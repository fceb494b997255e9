// Descriptions of the case format for programs and for people, both made from the table of keys.
#pragma once

#include <string>

namespace barywave {

/// A JSON Schema (draft 7) of a case file, for editors and for the workbench's forms. Beside the standard
/// keywords, each key has `x-type` (its `KeyType`), and may have `x-unit` and `x-basic`.
std::string case_schema_json();

/// The reference page of all keys, in Markdown.
std::string case_reference_markdown();

}  // namespace barywave
