// Tells whether a case, a port or a lumped part uses a layout.
#pragma once

#include "barywave/model/case.hpp"

namespace barywave {

inline bool has_layout(const Case& description) {
  return !description.layout.file.empty() || !description.layers.empty();
}

/// Whether a `Port` or a `Lumped` part is placed on a layout, and so has no surface yet.
template <class Entry>
bool is_on_layout(const Entry& entry) {
  return entry.layer || entry.pad;
}

}  // namespace barywave
