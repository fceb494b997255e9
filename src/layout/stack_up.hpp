// Completes a stack-up from the layout's file, the case and the defaults, and gives each layer its height.
// The top of the uppermost dielectric is at z = 0.
#pragma once

#include "barywave/model/case.hpp"
#include "layout/layout_context.hpp"

namespace barywave {

inline constexpr double copper_conductivity = 5.8e7;

struct PlacedLayer {
  StackLayer values;  ///< with every value that its type needs
  std::string where;  ///< the start of a message about it
  double bottom = 0;
  double top = 0;

  const std::string& name() const { return values.name; }
  bool is(LayerType type) const { return values.type == type; }
  double thickness() const { return top - bottom; }
};

/// The layers of the file, with the values that the case gives under their names. The case's other layers
/// are the whole stack-up if the file has none. Coatings without thickness are left out. Throws an InputError
/// for a value that is missing and has no default, and notes each default that is used.
std::vector<PlacedLayer> place_layers(const std::vector<StackLayer>& of_file,
                                      const std::vector<StackLayer>& of_case, LayoutContext& context);

}  // namespace barywave
