// Loads the case of a study, with the overrides of one of its runs.
#include "barywave/study/studies.hpp"

namespace barywave {

Case CaseSource::load(const std::vector<std::string>& more) const {
  std::vector<std::string> all = overrides;
  all.insert(all.end(), more.begin(), more.end());
  return text ? parse_case(*text, file, all) : load_case(file, all);
}

}  // namespace barywave
