// How a case file spells the values of each enumeration.
#pragma once

#include <algorithm>

#include "model/case_key.hpp"

namespace barywave {

/// One row for each value, in the order of the values. The argument only selects the enumeration.
const std::vector<Choice>& choices_of(ShapeType);
const std::vector<Choice>& choices_of(BoundaryType);
const std::vector<Choice>& choices_of(PortType);
const std::vector<Choice>& choices_of(SourceType);
const std::vector<Choice>& choices_of(ProbeType);
const std::vector<Choice>& choices_of(Topology);
const std::vector<Choice>& choices_of(EngineType);
const std::vector<Choice>& choices_of(PlanarValues);
const std::vector<Choice>& choices_of(Precision);
const std::vector<Choice>& choices_of(GridAxis);
const std::vector<Choice>& choices_of(IntervalEnd);
const std::vector<Choice>& choices_of(Conformal);
const std::vector<Choice>& choices_of(LayerType);
const std::vector<Choice>& choices_of(OmittedZeros);
const std::vector<Choice>& choices_of(SheetSide);

std::vector<std::string> keywords(const std::vector<Choice>& choices);

template <class Enum>
std::string keyword(Enum value) {
  return choices_of(value)[static_cast<int>(value)].word;
}

/// `word` must be one of the enumeration's keywords.
template <class Enum>
Enum from_keyword(const std::string& word) {
  const std::vector<Choice>& choices = choices_of(Enum());
  return static_cast<Enum>(std::ranges::find(choices, word, &Choice::word) - choices.begin());
}

}  // namespace barywave
