#include "layout/stack_up.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

/// One ounce of copper on a square foot, and a typical liquid solder mask.
constexpr double usual_copper_thickness = 35e-6;
constexpr double usual_mask_thickness = 20e-6;
constexpr double usual_mask_permittivity = 3.5;

void override_values(const StackLayer& given, StackLayer& layer) {
  const auto replace = [&](auto member) {
    if (given.*member) layer.*member = given.*member;
  };
  if (given.roughness || given.huray_roughness) {
    layer.roughness = given.roughness;
    layer.huray_roughness = given.huray_roughness;
  }
  for (const auto member : {&StackLayer::thickness, &StackLayer::sigma, &StackLayer::eps_r,
                            &StackLayer::loss_tangent, &StackLayer::at, &StackLayer::z})
    replace(member);
  replace(&StackLayer::type);
  replace(&StackLayer::gds);
  replace(&StackLayer::inside);
  if (!given.file.empty()) layer.file = given.file;
}

std::vector<std::string> names_of_layers(const std::vector<PlacedLayer>& layers) {
  std::vector<std::string> names;
  names.reserve(layers.size());
  for (const PlacedLayer& layer : layers) names.push_back(layer.name());
  return names;
}

std::vector<PlacedLayer> merged_layers(const std::vector<StackLayer>& of_file,
                                       const std::vector<StackLayer>& of_case, const KeyLocator& locate) {
  std::vector<PlacedLayer> layers;
  layers.reserve(of_file.size());
  for (const StackLayer& layer : of_file) layers.push_back({layer, locate("layout.file")});
  for (std::size_t i = 0; i < of_case.size(); ++i) {
    const StackLayer& given = of_case[i];
    const std::string where = locate(entry_key("layers", i));
    if (of_file.empty()) {
      layers.push_back({given, where});
      continue;
    }
    const auto known = std::ranges::find(layers, given.name, &PlacedLayer::name);
    if (known == layers.end()) {
      bad_input("{}: the layout's stack-up has no layer '{}'. {}", where, given.name,
                suggestion(given.name, names_of_layers(layers)));
    }
    override_values(given, known->values);
    known->where = where;
  }
  return layers;
}

void refuse_misplaced_keys(const PlacedLayer& layer) {
  const StackLayer& values = layer.values;
  const auto refuse_if = [&](bool is_given, const char* keys) {
    if (is_given)
      bad_input("{}: the layer '{}' is of a type that has no {}. Remove that.", layer.where, layer.name(),
                keys);
  };
  if (layer.is(LayerType::metal) || layer.is(LayerType::via)) {
    refuse_if(values.eps_r || values.loss_tangent || values.at, "eps_r, loss_tangent or at");
    if (values.sigma == 0.0) bad_input("{}: metal needs a sigma above zero.", layer.where);
    if (values.inside.has_value() != values.z.has_value())
      bad_input("{}: the keys inside and z go together. Give both.", layer.where);
    if (layer.is(LayerType::via) && !values.inside)
      bad_input("{}: a via layer lies inside a dielectric. Give the keys inside and z.", layer.where);
    return;
  }
  refuse_if(values.roughness || values.huray_roughness, "roughness");
  refuse_if(values.inside || values.z || values.gds, "inside, z or gds");
  refuse_if(layer.is(LayerType::dielectric) && !values.file.empty(), "file");
  refuse_if(layer.is(LayerType::coating) && values.sigma.value_or(0) > 0, "sigma");
}

/// The layers that were given each default, by its description.
using UsedDefaults = std::map<std::string, std::vector<std::string>>;

void complete_values(PlacedLayer& layer, UsedDefaults& used) {
  StackLayer& values = layer.values;
  if (!values.type)
    bad_input("{}: the layer '{}' needs a type: metal, dielectric, coating or via.", layer.where,
              layer.name());
  refuse_misplaced_keys(layer);
  const auto use_default = [&](std::optional<double>& value, double fallback, const std::string& text) {
    if (value) return;
    value = fallback;
    used[text].push_back(values.name);
  };
  const auto require = [&](const std::optional<double>& value, const char* key) {
    if (value.value_or(0) > 0) return;
    bad_input(R"({}: the layer '{}' has no {}. Give it in [[layers]], with name = "{}".)", layer.where,
              layer.name(), key, layer.name());
  };
  if (layer.is(LayerType::coating)) {
    use_default(values.thickness, usual_mask_thickness, "a thickness of 20 um");
    if (values.thickness == 0.0) return;
    use_default(values.eps_r, usual_mask_permittivity, "an eps_r of 3.5");
  }
  if (layer.is(LayerType::metal) && !values.gds && !values.inside)
    use_default(values.thickness, usual_copper_thickness, "a thickness of 35 um");
  require(values.thickness, "thickness");
  if (layer.is(LayerType::metal) || layer.is(LayerType::via)) {
    use_default(values.sigma, copper_conductivity, "the conductivity of copper");
    return;
  }
  require(values.eps_r, "eps_r");
  if (!values.sigma) use_default(values.loss_tangent, 0, "no dielectric loss");
}

/// A coating takes no room in the stack. It gets the height of the surface that it lies on.
void stack_layers(std::vector<PlacedLayer>& layers) {
  double z = 0;
  for (PlacedLayer& layer : layers) {
    if (layer.values.inside) continue;
    layer.top = z;
    if (!layer.is(LayerType::coating)) z -= layer.values.thickness.value_or(0);
    layer.bottom = z;
  }
  const auto is_dielectric = [](const PlacedLayer& layer) { return layer.is(LayerType::dielectric); };
  const double origin = std::ranges::find_if(layers, is_dielectric)->top;
  for (PlacedLayer& layer : layers) {
    layer.top -= origin;
    layer.bottom -= origin;
  }
}

void embed_layer(PlacedLayer& layer, const std::string& host_name, const std::vector<PlacedLayer>& layers) {
  constexpr double rounding = 1e-9;
  const auto host = std::ranges::find(layers, host_name, &PlacedLayer::name);
  if (host == layers.end() || !host->is(LayerType::dielectric)) {
    bad_input("{}: there is no dielectric layer '{}'. {}", layer.where, host_name,
              suggestion(host_name, names_of_layers(layers)));
  }
  const double z = layer.values.z.value_or(0);
  if (z < 0 || z > host->thickness() * (1 + rounding)) {
    bad_input("{}: z puts the layer '{}' outside '{}'. It counts from the underside of that dielectric.",
              layer.where, layer.name(), host_name);
  }
  layer.bottom = host->bottom + z;
  layer.top = layer.bottom + layer.values.thickness.value_or(0);
}

void check_order(const std::vector<PlacedLayer>& layers, const std::string& where) {
  std::vector<const PlacedLayer*> stacked;
  for (const PlacedLayer& layer : layers) {
    if (!layer.values.inside) stacked.push_back(&layer);
  }
  for (const LayerType type : {LayerType::dielectric, LayerType::metal}) {
    if (std::ranges::none_of(layers, [&](const PlacedLayer& layer) { return layer.is(type); }))
      bad_input(
          "{}: a stack-up needs a metal layer and a dielectric. List them in [[layers]], from the top down.",
          where);
  }
  for (std::size_t k = 1; k < stacked.size(); ++k) {
    const PlacedLayer& layer = *stacked[k];
    if (layer.is(LayerType::coating) && k + 1 < stacked.size())
      bad_input("{}: the coating '{}' must be the first or the last layer.", layer.where, layer.name());
    if (layer.is(LayerType::metal) && stacked[k - 1]->is(LayerType::metal)) {
      bad_input("{}: the metal layers '{}' and '{}' would touch. Put a dielectric between them.", layer.where,
                stacked[k - 1]->name(), layer.name());
    }
  }
}

}  // namespace

std::vector<PlacedLayer> place_layers(const std::vector<StackLayer>& of_file,
                                      const std::vector<StackLayer>& of_case, LayoutContext& context) {
  std::vector<PlacedLayer> layers = merged_layers(of_file, of_case, context.locate);
  UsedDefaults used;
  for (PlacedLayer& layer : layers) complete_values(layer, used);
  for (const auto& [text, names] : used) {
    context.notes.push_back(fmt::format("The stack-up does not say otherwise, so {} is assumed for '{}'.",
                                        text, fmt::join(names, "', '")));
  }
  std::erase_if(layers, [](const PlacedLayer& layer) { return layer.values.thickness == 0.0; });
  check_order(layers, context.locate("layers"));
  stack_layers(layers);
  for (PlacedLayer& layer : layers) {
    if (const auto& host = layer.values.inside) embed_layer(layer, *host, layers);
  }
  return layers;
}

}  // namespace barywave
