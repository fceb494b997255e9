#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

/// What the user described. Members mirror the keys of a case file (docs/case-format.md). Every value is SI,
/// lengths too; only `parameters` go to the geometry as they are. Structs gain members in later releases, so
/// set them by name.
namespace barywave {

using Triple = std::array<double, 3>;

/// A Gmsh physical group: its name, or its number in digits.
using GroupName = std::string;

struct MeshSettings {
  std::filesystem::path file;
  int refine = 0;
  bool follow_curves = true;
  std::optional<double> size;
  double cells_in_gap = 3;
  int cells_in_circle = 32;
  /// The parameters that the script need not declare, because the case's own expressions use them.
  std::vector<std::string> optional_parameters{};
};

enum class ShapeType {
  box,
  cylinder,
  tube,
  sphere,
  via,
  rectangle,
  disk,
  ellipse,
  ring,
  sector,
  polygon,
  trace
};

/// Each type uses some of the dimensions. Angles are in degrees.
struct CaseShape {
  std::string name;
  ShapeType type = ShapeType::box;
  bool metal = false;
  std::vector<std::string> subtract_from;

  Triple from{}, to{}, center{};
  Triple normal{0, 0, 1};
  std::vector<Triple> points;
  double radius = 0, inner_radius = 0, radius_x = 0, radius_y = 0;
  double from_angle = 0, to_angle = 0;
  double width = 0, thickness = 0;

  double angle = 0;
  Triple axis{0, 0, 1}, about{};
  Triple move{};
  int count = 1;
  Triple step{};
  double step_angle = 0;
};

struct SurfacePick {
  std::string name;
  Triple from{}, to{};
  std::optional<Triple> at{};  ///< in place of the box: a point of a flat face
};

enum class GridAxis { x, y, z };
enum class IntervalEnd { both, from, to };

/// How the grid follows curved metal: by cut lengths and areas, by cut lengths alone, or not at all.
enum class Conformal { area, length, staircase };

struct GridInterval {
  GridAxis axis = GridAxis::x;
  double from = 0;
  double to = 0;
  double smallest = 0;
  std::optional<double> ratio;
  IntervalEnd fine_at = IntervalEnd::both;
};

struct GridSettings {
  std::optional<double> size;
  double ratio = 1.3;
  double cells_per_wavelength = 15;
  Conformal conformal = Conformal::area;
  std::array<std::vector<double>, 3> lines;  ///< the keys x, y and z
  std::vector<GridInterval> intervals;
};

struct Band {
  double min = 0;
  double max = 0;
  int points = 401;
};

/// exp(-((t - delay) / width)^2), times sin(2 pi frequency (t - delay)) where `frequency` is not zero.
struct Excitation {
  std::optional<double> width;
  std::optional<double> delay;
  std::optional<double> frequency;
};

struct DebyePole {
  double delta_eps = 0;
  double time = 0;
};

/// Here and for Lorentz, both are in hertz.
struct DrudePole {
  double frequency = 0;
  double damping = 0;
};

struct LorentzPole {
  double delta_eps = 0;
  double frequency = 0;
  double damping = 0;
};

/// Each property is the diagonal of a tensor.
struct Material {
  std::vector<GroupName> regions;
  Triple eps_r{1, 1, 1};
  Triple mu_r{1, 1, 1};
  Triple sigma{0, 0, 0};
  double loss_tangent = 0;
  std::vector<DebyePole> debye;
  std::vector<DrudePole> drude;
  std::vector<LorentzPole> lorentz;
};

enum class BoundaryType { pec, pmc, graded, sheet, absorbing, mur, pml };

struct Boundary {
  std::vector<GroupName> surfaces;
  BoundaryType type = BoundaryType::pec;
  std::optional<int> layers;
  std::optional<double> sigma;
  std::optional<double> thickness;
  std::optional<std::array<int, 6>> side_layers{};  ///< the key `layers` as a list: at -x, +x, -y, +y, -z, +z
  int order = 1;
  std::optional<double> padding{};
};

/// `gap_from` and `gap_to` are distances from `from`.
struct Wire {
  Triple from{}, to{};
  double radius = 0;
  GroupName gap;
  double gap_from = 0, gap_to = 0;
};

enum class PortType { tem, lumped, waveguide };

struct Port {
  std::string name;
  GroupName surface;
  PortType type = PortType::tem;
  std::optional<double> impedance;
  std::optional<Triple> signal;  ///< a point on or near the signal conductor
  std::optional<Triple> direction;
  int mode = 1;
  std::optional<double> reference;
  double shift = 0;
};

enum class Topology { series, parallel };

struct Lumped {
  GroupName surface;
  Triple direction{};
  Topology topology = Topology::series;
  std::optional<double> resistance;
  std::optional<double> inductance;
  std::optional<double> capacitance;
};

enum class SourceType { dipole };

struct Source {
  SourceType type = SourceType::dipole;
  Triple position{};
  Triple direction{};
  double moment = 1;  ///< peak current times length
};

enum class ProbeType { point, voltage, current, line };

struct Probe {
  std::string name;
  ProbeType type = ProbeType::point;
  Triple position{};         ///< point
  std::vector<Triple> path;  ///< voltage and current
  std::string port;          ///< line
  double distance = 0;       ///< line
};

enum class EngineType { dsi, dsi_classic, yee, automatic, planar };
/// The planar engine's L and C: from static fields, or those of parallel plates.
enum class PlanarValues { fringing, uniform };
enum class Precision { float32, float64 };

struct Solver {
  EngineType engine = EngineType::dsi;
  Precision precision = Precision::float32;
  std::optional<std::int64_t> steps;
  std::optional<double> time_step;
  double settle = 1e-4;
  bool edge_correction = true;
  int smoothing = 0;
  int segments = 2;    ///< dsi-classic
  double damping = 0;  ///< dsi-classic
  bool local_stepping = true;
  PlanarValues planar = PlanarValues::fringing;
};

struct CutRequest {
  GridAxis axis = GridAxis::z;
  double at = 0;
  std::vector<double> frequencies;
};

struct Output {
  std::optional<double> snapshot_interval;
  std::vector<CutRequest> cuts{};
};

/// Absent where it has no frequencies.
struct FarFieldRequest {
  std::vector<double> frequencies;
  std::optional<double> inset;
  std::vector<GroupName> symmetry;
};

/// A known answer: a number, or the impedance of a line that has a closed form.
struct Reference {
  std::vector<std::string> figures;  ///< keys of summary.json; none means every line probe's z_peak and z_vi
  std::optional<double> value;
  std::string line;
  std::map<std::string, double> dimensions;  ///< the line's, by name
  std::optional<double> tolerance;           ///< relative
};

struct Case {
  std::filesystem::path file;  ///< where it was read from, for messages
  std::string units = "m";     ///< of the lengths in the mesh file
  std::map<std::string, double> parameters;
  MeshSettings mesh;
  Band frequency;
  Excitation excitation;
  std::vector<Material> materials;
  std::vector<Boundary> boundaries;
  std::vector<Port> ports;
  std::vector<Source> sources;
  std::vector<Probe> probes;
  bool resonances = false;
  Solver solver;
  Output output;
  std::vector<Reference> references;
  GridSettings grid;
  std::vector<Lumped> lumped;
  std::vector<CaseShape> shapes;
  std::vector<SurfacePick> surfaces;
  std::vector<Wire> wires;
  FarFieldRequest far_field;
  std::map<std::string, int> source_lines{};  ///< the line in `file` of each dotted key, for messages
};

/// Throws an InputError that names the first key whose value cannot be used.
void validate(const Case& description);

}  // namespace barywave
