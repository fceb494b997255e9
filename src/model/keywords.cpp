#include "model/keywords.hpp"

namespace barywave {

using Choices = std::vector<Choice>;

// A row is the keyword, its help text, the keys that this kind requires, and those that it allows.

const Choices& choices_of(ShapeType) {
  static const Choices rows = {
      {"box", "A solid between two opposite corners.", {"from", "to"}},
      {"cylinder", "A solid between the ends of its axis.", {"from", "to", "radius"}},
      {"tube", "A hollow cylinder.", {"from", "to", "radius", "inner_radius"}},
      {"sphere", "A solid ball.", {"center", "radius"}},
      {"via", "A cylinder that is metal by default.", {"from", "to", "radius"}},
      {"rectangle",
       "A flat shape between two opposite corners, normal to x, y or z.",
       {"from", "to"},
       {"thickness"}},
      {"disk", "A flat circle.", {"center", "radius"}, {"thickness", "normal"}},
      {"ellipse", "A flat ellipse.", {"center", "radius_x", "radius_y"}, {"thickness", "normal"}},
      {"ring", "A disk with a hole.", {"center", "radius", "inner_radius"}, {"thickness", "normal"}},
      {"sector",
       "A part of a disk or a ring, such as a radial stub.",
       {"center", "radius", "from_angle", "to_angle"},
       {"inner_radius", "thickness", "normal"}},
      {"polygon", "A flat shape through its corners.", {"points"}, {"thickness", "normal", "etch_angle"}},
      {"trace",
       "A strip along a centre line, with square ends and pointed bends. It is metal by default.",
       {"points", "width"},
       {"thickness", "normal", "bevel", "etch_angle"}},
      {"cone",
       "A solid between the ends of its axis, with the `radius` at `from`.",
       {"from", "to", "radius"},
       {"end_radius"}},
      {"sweep",
       "A round rod or tube along a path of lines and arcs.",
       {"points", "radius"},
       {"inner_radius", "bend_radius"}},
      {"revolution",
       "The solid that a polygon sweeps out about the axis through `from` and `to`.",
       {"from", "to", "profile"}},
      {"file", "The solids of a CAD file.", {"file"}, {"solids", "crop", "sharp_angle"}}};
  return rows;
}

const Choices& choices_of(BoundaryType) {
  static const Choices rows = {
      {"pec", "A perfect electric conductor.", {}, {"padding"}},
      {"pmc", "A perfect magnetic conductor, or magnetic wall.", {}, {"padding"}},
      {"graded",
       "Layers of matched lossy material on flat outer walls that meet at right angles.",
       {},
       {"layers", "sigma", "thickness", "padding"}},
      {"sheet",
       "Lossy metal, as a surface impedance.",
       {"sigma", "thickness"},
       {"roughness", "side", "padding"}},
      {"absorbing", "A first-order absorbing boundary on an outer wall of any shape.", {}, {"padding"}},
      {"mur", "Mur's absorbing boundary.", {}, {"order", "padding"}},
      {"pml", "A perfectly matched layer on flat outer walls.", {}, {"layers", "thickness", "padding"}}};
  return rows;
}

const Choices& choices_of(PortType) {
  static const Choices rows = {
      {"tem",
       "A wave port on a line of two or more separate conductors, in any dielectrics.",
       {},
       {"shift", "signal", "layer", "at"}},
      {"lumped",
       "A uniform current across a gap between two conductors.",
       {"direction"},
       {"layer", "at", "pad", "ground", "to", "to_pad"}},
      {"waveguide",
       "A wave port for a mode of a guide, which may be partly filled or lossy.",
       {},
       {"shift", "direction", "mode"}}};
  return rows;
}

const Choices& choices_of(SourceType) {
  static const Choices rows = {{"dipole", "An infinitesimal electric dipole."}};
  return rows;
}

const Choices& choices_of(ProbeType) {
  static const Choices rows = {
      {"point", "E and H at a point.", {"position"}},
      {"voltage",
       "The integral of E along a path of two or more points, whose ends may be inside metal.",
       {"path"}},
      {"current", "The current through a loop of three or more points, by the right-hand rule.", {"path"}},
      {"line",
       "The impedance and the effective permittivity of the line that leaves a tem port.",
       {"port", "distance"}}};
  return rows;
}

const Choices& choices_of(Topology) {
  static const Choices rows = {{"series", "The elements are in series."},
                               {"parallel", "The elements are in parallel."}};
  return rows;
}

const Choices& choices_of(EngineType) {
  static const Choices rows = {
      {"dsi", "Discrete surface integration on the unstructured mesh, in its energy-conserving form."},
      {"dsi-classic", "The published DSI scheme, which can be unstable."},
      {"yee", "Conformal FDTD on a Cartesian grid."},
      {"auto", "dsi, unless the mesh is tangled; then yee, with a warning."},
      {"planar",
       "A 2-D network of L and C on the signal conductor, for lossless shielded striplines and vias."}};
  return rows;
}

const Choices& choices_of(PlanarValues) {
  static const Choices rows = {{"fringing", "From static field solutions."},
                               {"uniform", "Those of parallel plates."}};
  return rows;
}

const Choices& choices_of(Precision) {
  static const Choices rows = {{"single", "32 bits."}, {"double", "64 bits."}};
  return rows;
}

const Choices& choices_of(GridAxis) {
  static const Choices rows = {{"x", ""}, {"y", ""}, {"z", ""}};
  return rows;
}

const Choices& choices_of(IntervalEnd) {
  static const Choices rows = {{"both", ""}, {"from", ""}, {"to", ""}};
  return rows;
}

const Choices& choices_of(SheetSide) {
  static const Choices rows = {{"up", "Towards larger coordinates."},
                               {"down", "Towards smaller coordinates."},
                               {"both", "Half on each side."}};
  return rows;
}

const Choices& choices_of(LayerType) {
  static const Choices rows = {{"metal", ""}, {"dielectric", ""}, {"coating", ""}, {"via", ""}};
  return rows;
}

const Choices& choices_of(OmittedZeros) {
  static const Choices rows = {{"leading", ""}, {"trailing", ""}};
  return rows;
}

const Choices& choices_of(Conformal) {
  static const Choices rows = {
      {"area", "Cut cells use their true edge lengths and face areas."},
      {"length", "Cut cells use their true edge lengths only, as in Yu and Mittra's scheme."},
      {"staircase", "No cell is cut."}};
  return rows;
}

std::vector<std::string> keywords(const Choices& choices) {
  std::vector<std::string> words;
  words.reserve(choices.size());
  for (const Choice& choice : choices) words.push_back(choice.word);
  return words;
}

}  // namespace barywave
