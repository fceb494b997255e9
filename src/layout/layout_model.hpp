// The entry point of the layout module: from a case with a layout to the bodies that are meshed, and to a
// case that has their materials, boundaries and port surfaces spelled out.
#pragma once

#include <memory>

#include "barywave/analysis/results.hpp"
#include "layout/cut_out/metal_gaps.hpp"
#include "layout/layout_bodies.hpp"
#include "layout/ports/port_windows.hpp"

namespace barywave {

/// Lengths are in metres, and y runs upwards.
struct LayoutModel {
  Case description;
  std::vector<LayoutBody> bodies;
  std::vector<ThinSolid> thin_solids;
  std::array<double, 6> air{};  ///< around the bodies, at -x, +x, -y, +y, -z and +z
  std::vector<PortWindow> windows;
  std::shared_ptr<const MetalGaps> gaps;
  LayoutView view;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// The case must be valid.
LayoutModel make_layout_model(const Case& description, const FileCheck& check_file);

}  // namespace barywave
