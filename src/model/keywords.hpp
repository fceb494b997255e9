#pragma once

#include <string>
#include <vector>

#include "barywave/model/case.hpp"

namespace barywave {

/// How a case file spells each value of an enumeration, in the order of the values.
inline std::vector<std::string> keywords(BoundaryType) {
  return {"pec", "pmc", "graded", "sheet", "absorbing", "mur", "pml"};
}
inline std::vector<std::string> keywords(PortType) { return {"tem", "lumped", "waveguide"}; }
inline std::vector<std::string> keywords(ShapeType) {
  return {"box",  "cylinder", "tube", "sphere", "via",     "rectangle",
          "disk", "ellipse",  "ring", "sector", "polygon", "trace"};
}
inline std::vector<std::string> keywords(Topology) { return {"series", "parallel"}; }
inline std::vector<std::string> keywords(SourceType) { return {"dipole"}; }
inline std::vector<std::string> keywords(ProbeType) { return {"point", "voltage", "current", "line"}; }
inline std::vector<std::string> keywords(EngineType) {
  return {"dsi", "dsi-classic", "yee", "auto", "planar"};
}
inline std::vector<std::string> keywords(PlanarValues) { return {"fringing", "uniform"}; }
inline std::vector<std::string> keywords(GridAxis) { return {"x", "y", "z"}; }
inline std::vector<std::string> keywords(IntervalEnd) { return {"both", "from", "to"}; }
inline std::vector<std::string> keywords(Conformal) { return {"area", "length", "staircase"}; }
inline std::vector<std::string> keywords(Precision) { return {"single", "double"}; }

template <class Enum>
std::string keyword(Enum value) {
  return keywords(value)[static_cast<int>(value)];
}

/// "coax.toml:12: port 'in', ports.0.surface", the start of a message about that key.
std::string key_location(const Case& description, const std::string& key);

/// The key of one entry of an array of tables: "ports.0".
std::string entry_key(const std::string& array, std::size_t index);

}  // namespace barywave
