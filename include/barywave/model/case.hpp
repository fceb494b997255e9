// A case: the geometry, materials, ports and settings of one simulation.
//
// Members mirror the keys of a case file (docs/case-format.md). Values are in SI units, so lengths are in
// metres whatever `Case::units` says. The exceptions are angles, which are in degrees, and
// `Case::parameters`. A member's initial value is its default. Later releases add members to these structs,
// so set members by name and not by position.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace barywave {

/// The x, y and z components of a point or a vector, or the diagonal of a tensor.
using Triple = std::array<double, 3>;

/// The x and y coordinates of a point of a layout, as the layout's own editor shows them.
using PlanPoint = std::array<double, 2>;

/// A region or a surface: the name of a shape or of a Gmsh physical group, or the group's number in digits.
using GroupName = std::string;

/// The geometry file and the sizes of the cells. `size`, `cells_in_gap` and `cells_in_circle` apply to
/// shapes, STEP and BREP.
struct MeshSettings {
  /// A Gmsh script (.geo), a mesh (.msh, .vtu), STEP or BREP. It is empty if `Case::shapes` gives the
  /// geometry.
  std::filesystem::path file;
  int refine = 0;             ///< How many times every edge is halved, from 0 to 10.
  bool follow_curves = true;  ///< Whether refinement puts new nodes on the curved surfaces.
  /// The largest cell. The default is a twelfth of the shortest wavelength.
  std::optional<double> size;
  double cells_in_gap = 3;   ///< The number of cells between two edges of metal.
  int cells_in_circle = 32;  ///< The fewest facets around a circle.
  /// The parameters that the script need not declare, because the case's own expressions use them.
  std::vector<std::string> optional_parameters{};
  /// Whether thin metal solids and coatings among the shapes always get cells of their own.
  bool resolve_thin_layers = false;
  /// Gaps and overlaps between parts from files and other solids are closed if they are narrower than this.
  std::optional<double> tolerance{};
};

/// The kinds of shape. Those from `rectangle` to `trace` are flat, unless they have a
/// thickness. The others are solids.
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
  trace,
  cone,
  sweep,
  revolution,
  file
};

/// One shape of the geometry. Solids become regions, and flat shapes become surfaces. Each type uses only
/// some of the dimensions.
struct CaseShape {
  std::string name;                 ///< The region or surface that it becomes. Shapes may share a name.
  ShapeType type = ShapeType::box;  ///< The kind of shape.
  /// A metal solid is left out of the mesh, and its boundary becomes a surface. In a case file the default is
  /// true for `via` and `trace`.
  bool metal = false;
  /// The names of earlier shapes out of which this one is cut. It is then not part of the model itself.
  std::vector<std::string> subtract_from;

  Triple from{};               ///< One corner, or one end of the axis.
  Triple to{};                 ///< The opposite corner, or the other end of the axis.
  Triple center{};             ///< The centre.
  Triple normal{0, 0, 1};      ///< The normal of a flat shape.
  std::vector<Triple> points;  ///< The corners of a polygon, or the centre line of a trace.
  double radius = 0;           ///< The outer radius.
  double inner_radius = 0;     ///< The radius of the hole.
  double radius_x = 0;         ///< An ellipse's semi-axis along x.
  double radius_y = 0;         ///< An ellipse's semi-axis along y.
  double from_angle = 0;       ///< Where a sector starts, in degrees anticlockwise from x.
  double to_angle = 0;         ///< Where a sector ends, in degrees.
  double width = 0;            ///< The width of a trace.
  double thickness = 0;        ///< Extrudes a flat shape along its normal, into a solid.

  double angle = 0;       ///< Rotates the shape, in degrees.
  Triple axis{0, 0, 1};   ///< The direction of the axis of rotation.
  Triple about{};         ///< A point on the axis of rotation.
  Triple move{};          ///< Translates the shape after the rotation.
  int count = 1;          ///< The number of copies.
  Triple step{};          ///< The translation from one copy to the next.
  double step_angle = 0;  ///< The rotation from one copy to the next, in degrees.

  double end_radius = 0;   ///< A cone's radius at `to`.
  double bend_radius = 0;  ///< The radius of the arcs that round the corners of a sweep's path.
  /// The corners of the section of a solid of revolution: the distance along its axis from `from`, and the
  /// radius.
  std::vector<std::array<double, 2>> profile{};
  double bevel = 0;       ///< The width over which each side of a thick strip tapers to a knife edge.
  double etch_angle = 0;  ///< How far the sides of a thick strip lean inwards from its normal, in degrees.

  std::filesystem::path file{};       ///< A STEP, BREP or STL file.
  std::vector<std::string> solids{};  ///< The file's solids that are used, by name or number; empty for all.
  /// Two opposite corners of the box outside which the file's solids are cut off, after they have been
  /// placed.
  std::vector<Triple> crop{};
  double sharp_angle = 35;  ///< Facets of an STL file that meet at more degrees than this form an edge.
};

/// Gives a name to faces of the model, which are selected by a box or by a point.
struct SurfacePick {
  std::string name;  ///< The name by which ports and boundaries refer to them.
  Triple from{};     ///< One corner of a box. The faces wholly inside it are selected.
  Triple to{};       ///< The opposite corner.
  /// In place of the box: selects the whole flat face through this point.
  std::optional<Triple> at{};
};

/// A Cartesian axis.
enum class GridAxis { x, y, z };
/// Which end of a `GridInterval` has the smallest cells.
enum class IntervalEnd { both, from, to };

/// How the Yee grid follows curved metal: cut cells use their true edge lengths and face areas, or their true
/// edge lengths only, or no cell is cut.
enum class Conformal { area, length, staircase };

/// A stretch of an axis in which the Yee grid is graded towards one end or both.
struct GridInterval {
  GridAxis axis = GridAxis::x;  ///< The axis along which it lies.
  double from = 0;              ///< Its lower end, which gets a grid line.
  double to = 0;                ///< Its upper end, which gets a grid line.
  double smallest = 0;          ///< The maximum cell size at the refined end.
  /// The factor by which cells grow from the refined end. The default is `GridSettings::ratio`.
  std::optional<double> ratio;
  IntervalEnd fine_at = IntervalEnd::both;  ///< Which end is refined.
};

/// The grid of the Yee engine. The other engines ignore it.
struct GridSettings {
  /// The largest cell. The default is the size of the mesh's cells.
  std::optional<double> size;
  double ratio = 1.3;  ///< The largest ratio between the sizes of neighbouring cells.
  /// The fewest cells in the shortest wavelength of each material.
  double cells_per_wavelength = 15;
  Conformal conformal = Conformal::area;  ///< How the grid follows curved metal.
  /// All the grid lines along x, y and z (the keys `x`, `y` and `z`). An axis with none gets automatic lines.
  std::array<std::vector<double>, 3> lines;
  std::vector<GridInterval> intervals;  ///< Stretches in which the grid is graded.
};

/// The frequencies at which results are wanted.
struct Band {
  double min = 0;    ///< The lowest frequency, in hertz.
  double max = 0;    ///< The highest frequency, in hertz. It must be set.
  int points = 401;  ///< The number of evenly spaced frequencies, including both ends.
};

/// The Gaussian pulse exp(-((t - delay) / width)^2), multiplied by sin(2 pi frequency (t - delay)) if
/// `frequency` is not zero.
struct Excitation {
  /// In seconds. By default the spectrum is 20 dB down at the ends of the band.
  std::optional<double> width;
  /// The time of the peak, in seconds. It must be at least 3 widths, and the default is 4.5 widths.
  std::optional<double> delay;
  /// The carrier frequency, in hertz. The default is the centre of the band if `Band::min` is at least a
  /// quarter of `Band::max` and no `width` is given; otherwise it is zero.
  std::optional<double> frequency;
};

/// Adds delta_eps / (1 + j w time) to the relative permittivity.
struct DebyePole {
  double delta_eps = 0;  ///< The step in relative permittivity.
  double time = 0;       ///< The relaxation time, in seconds.
};

/// Adds -frequency^2 / (f^2 - j f damping) to the relative permittivity at the frequency f.
struct DrudePole {
  double frequency = 0;  ///< The plasma frequency, in hertz.
  double damping = 0;    ///< The collision frequency, in hertz and not in radians per second.
};

/// Adds delta_eps frequency^2 / (frequency^2 - f^2 + j f damping) to the relative permittivity at the
/// frequency f.
struct LorentzPole {
  double delta_eps = 0;  ///< The step in relative permittivity.
  double frequency = 0;  ///< The resonant frequency, in hertz.
  double damping = 0;    ///< The line width, in hertz and not in radians per second.
};

/// The material of some regions. Each `Triple` is the diagonal of a tensor. Regions without a material are
/// vacuum.
struct Material {
  std::vector<GroupName> regions;  ///< The regions that it fills.
  /// The relative permittivity: with a loss tangent, at the centre of the band; with poles, at infinite
  /// frequency.
  Triple eps_r{1, 1, 1};
  Triple mu_r{1, 1, 1};   ///< The relative permeability.
  Triple sigma{0, 0, 0};  ///< The conductivity, in S/m.
  /// The dielectric loss tangent, up to 0.3, which is held constant over the band. It cannot be combined with
  /// poles.
  double loss_tangent = 0;
  std::vector<DebyePole> debye;      ///< Relaxations.
  std::vector<DrudePole> drude;      ///< Free carriers.
  std::vector<LorentzPole> lorentz;  ///< Resonances.
  /// The frequency, in hertz, at which `eps_r` and `loss_tangent` hold. Default: the centre of the band.
  std::optional<double> at{};
};

/// The kinds of boundary: a perfect electric conductor, a perfect magnetic conductor, layers of matched lossy
/// material, lossy metal as a surface impedance, a first-order absorbing boundary of any shape, Mur's
/// absorbing boundary, and a perfectly matched layer.
enum class BoundaryType { pec, pmc, graded, sheet, absorbing, mur, pml };

/// Huray's model of a rough conductor: small metal spheres on a flat base.
struct HurayRoughness {
  double radius = 0;         ///< of a sphere, in metres
  double surface_ratio = 0;  ///< the area of the spheres over that of the base
};

/// Where the thickness of a sheet lies, along the axis that is nearest to its normal.
enum class SheetSide { up, down, both };

/// A boundary condition. Outer faces that have none are perfect electric conductors.
struct Boundary {
  std::vector<GroupName> surfaces;        ///< The surfaces, outer or inner, that it applies to.
  BoundaryType type = BoundaryType::pec;  ///< The kind of boundary.
  /// The number of layers of cells that are added outside the surface. The default is 10 for `pml` and 20 for
  /// `graded`.
  std::optional<int> layers;
  /// In S/m: the conductivity of a `sheet`, or at the far end of a `graded` absorber, where the default gives
  /// a reflection of 1e-4.
  std::optional<double> sigma;
  /// The thickness of the metal of a `sheet`, or of all layers of an absorber. By default each layer is as
  /// deep as the cells at the surface.
  std::optional<double> thickness;
  /// For a `pml`, in place of `layers`: the numbers at -x, +x, -y, +y, -z and +z. A case file gives them as a
  /// list under the key `layers`.
  std::optional<std::array<int, 6>> side_layers{};
  int order = 1;  ///< The order of Mur's boundary, 1 or 2. Only the Yee engine has 2.
  /// The air that is added around the shapes if `surfaces` names "outside". The default is a quarter
  /// wavelength at the centre of the band.
  std::optional<double> padding{};
  /// For a `sheet`: the RMS height of its roughness, in metres. It excludes `huray_roughness`.
  std::optional<double> roughness{};
  /// For a `sheet`: the key `roughness` given as a table.
  std::optional<HurayRoughness> huray_roughness{};
  /// For an inner `sheet`. By default its thickness lies in the medium of lower permittivity, or on both
  /// sides if they are equal.
  std::optional<SheetSide> side{};
};

/// The kinds of layer in a stack-up. A `coating` is solder mask, and a `via` layer joins two metal layers.
enum class LayerType { metal, dielectric, coating, via };

/// One layer of a layout's stack-up. If the layout's file has a layer of this name, the members that are set
/// here replace that layer's values.
struct StackLayer {
  std::string name;                   ///< The region or surface that it becomes.
  std::optional<LayerType> type{};    ///< The kind of layer.
  std::optional<double> thickness{};  ///< In metres.
  /// The conductivity in S/m. The default is that of copper for metal and vias, and otherwise zero.
  std::optional<double> sigma{};
  std::optional<double> roughness{};                ///< For metal: the RMS height of its roughness.
  std::optional<HurayRoughness> huray_roughness{};  ///< For metal: the key `roughness` given as a table.
  std::optional<double> eps_r{};                    ///< The relative permittivity.
  std::optional<double> loss_tangent{};             ///< The dielectric loss tangent.
  std::optional<double> at{};  ///< The frequency, in hertz, at which `eps_r` and `loss_tangent` hold.
  /// A Gerber file with the layer's metal, or with the openings in a coating.
  std::filesystem::path file{};
  std::optional<std::string> gds{};     ///< The layer and the datatype in a GDSII file, such as "134/0".
  std::optional<std::string> inside{};  ///< The dielectric in which this layer is embedded.
  std::optional<double> z{};            ///< The height of its underside above that of that dielectric.
};

/// Which zeros a drill file leaves out of its numbers.
enum class OmittedZeros { leading, trailing };

/// An Excellon drill file.
struct DrillFile {
  std::filesystem::path file;  ///< The file.
  PlanPoint offset{};          ///< Is added to all its coordinates.
  /// The digits before and after the implied decimal point, such as "2.4", if the file does not state them.
  std::optional<std::string> format{};
  std::optional<OmittedZeros> omitted_zeros{};  ///< If the file does not state them.
  std::optional<bool> plated{};                 ///< The default is what the file states, and otherwise true.
  /// The uppermost and the lowest metal layer that the holes reach. By default they go through the board.
  std::vector<std::string> layers{};
};

/// A board or a chip, and the part of it that is simulated.
struct LayoutSettings {
  /// A KiCad board, a GDSII file or a Gerber job file. It is empty if each layer names its own Gerber file.
  std::filesystem::path file;
  std::optional<std::string> cell{};  ///< For GDSII. The default is the only top cell.
  std::vector<PlanPoint> region{};    ///< Two opposite corners of the cut-out. The default is everything.
  std::vector<std::string> nets{};    ///< The nets whose copper is kept. The default is all copper.
  std::vector<DrillFile> drills{};    ///< The drill files that belong to the Gerber files.
  std::filesystem::path outline{};    ///< A Gerber file with the outline of the board.
  /// The most by which an edge of metal is moved in simplifying it. The default is a 400th of the shortest
  /// wavelength.
  std::optional<double> tolerance{};
};

/// A straight thin wire of perfect metal, which may have a feed gap.
struct Wire {
  Triple from{};      ///< One end.
  Triple to{};        ///< The other end.
  double radius = 0;  ///< At most a twentieth of the length.
  /// The name of the feed gap, which a lumped port or part gives as its `surface`. It is empty if there is no
  /// gap.
  GroupName gap;
  double gap_from = 0;  ///< Where the gap starts, as a distance from `from`.
  double gap_to = 0;    ///< Where the gap ends, as a distance from `from`.
};

/// The kinds of port: a wave port on a line of two or more conductors, a uniform current across a gap, and a
/// wave port for a TE or TM mode of a waveguide.
enum class PortType { tem, lumped, waveguide };

/// A port. Each is excited in turn with an incident wave of 1 V, while the others are terminated.
struct Port {
  /// Its name in the results, without '.' or '/'. In a case file the default is the name of the surface.
  std::string name;
  /// A flat part of the outside. A lumped port takes any surface between two conductors, or the gap of a
  /// wire.
  GroupName surface;
  PortType type = PortType::tem;  ///< The kind of port.
  /// The terminating resistance and the reference impedance of S, in ohms. The default is the mode's
  /// impedance, or 50 for a lumped port.
  std::optional<double> impedance;
  /// For `tem`, a point on or near the signal conductor. The default is the smallest conductor.
  std::optional<Triple> signal;
  /// For `lumped`, the direction from the negative conductor to the positive one. For `waveguide`, the
  /// polarisation and sign of E, which is required if two modes share a cutoff.
  std::optional<Triple> direction;
  int mode = 1;  ///< For `waveguide`, the mode, counted from 1 by rising cutoff.
  /// Renormalises S to this impedance, in ohms, and leaves the termination as it is.
  std::optional<double> reference;
  double shift = 0;  ///< De-embedding: moves the reference plane this far into the model.

  std::optional<std::string> layer{};   ///< On a layout, in place of `surface`: the metal layer.
  std::optional<PlanPoint> at{};        ///< A point on the metal of that layer.
  std::optional<std::string> pad{};     ///< In place of `at`: the name of a pad, such as "J1.1".
  std::optional<std::string> ground{};  ///< The other terminal is on this layer, straight above or below.
  std::optional<PlanPoint> to{};        ///< The other terminal is at this point of the same layer.
  std::optional<std::string> to_pad{};  ///< In place of `to`: the name of a pad.
};

/// Two ports that together form a differential port.
struct PortPair {
  std::string name;                ///< Its name in the results, without '.' or '/'.
  std::vector<std::string> ports;  ///< The names of the positive port and of the negative one.
};

/// How the elements of a `Lumped` part are connected.
enum class Topology { series, parallel };

/// A lumped resistor, inductor or capacitor, or a combination. Either `file` or at least one of the three
/// values must be set.
struct Lumped {
  GroupName surface;                     ///< A surface between two conductors, or the gap of a wire.
  Triple direction{};                    ///< The direction of the current, which lies in that surface.
  Topology topology = Topology::series;  ///< How the elements are connected.
  std::optional<double> resistance;      ///< In ohms.
  std::optional<double> inductance;      ///< In henries.
  std::optional<double> capacitance;     ///< In farads.
  /// A Touchstone file of a two-terminal part, in place of the three values.
  std::filesystem::path file{};

  std::optional<std::string> layer{};   ///< On a layout, in place of `surface`: the metal layer.
  std::optional<PlanPoint> at{};        ///< A point on the metal of that layer.
  std::optional<std::string> pad{};     ///< In place of `at`: the name of a pad, such as "J1.1".
  std::optional<std::string> ground{};  ///< The other terminal is on this layer, straight above or below.
  std::optional<PlanPoint> to{};        ///< The other terminal is at this point of the same layer.
  std::optional<std::string> to_pad{};  ///< In place of `to`: the name of a pad.
};

/// The kinds of source. A `dipole` is an infinitesimal electric dipole.
enum class SourceType { dipole };

/// An impressed current. All sources are excited together, once, after the ports.
struct Source {
  SourceType type = SourceType::dipole;  ///< The kind of source.
  Triple position{};                     ///< Where it is.
  Triple direction{};                    ///< The direction of its current, as a vector of any length.
  double moment = 1;                     ///< Its peak current times its length, in A m.
};

/// What a probe records: E and H at a point, the integral of E along a path, the current through a loop, or
/// the impedance and effective permittivity of the line that leaves a `tem` port.
enum class ProbeType { point, voltage, current, line };

/// A quantity that is recorded during the run.
struct Probe {
  std::string name;                   ///< Its name in the results, without '.' or '/'.
  ProbeType type = ProbeType::point;  ///< The kind of probe.
  Triple position{};                  ///< For `point`: where the fields are read.
  /// For `voltage`, a path of two or more points. For `current`, a loop of three or more, by the right-hand
  /// rule.
  std::vector<Triple> path;
  std::string port;     ///< For `line`: the name of the port whose line is measured.
  double distance = 0;  ///< For `line`: the distance from that port, along its normal.
};

/// The numerical schemes.
/// - `dsi`: discrete surface integration on the unstructured mesh, in its energy-conserving form.
/// - `dsi_classic`: the published DSI scheme, which can be unstable.
/// - `yee`: conformal FDTD on a Cartesian grid.
/// - `automatic`: `dsi`, unless the mesh is tangled; then `yee`, with a warning.
/// - `planar`: a 2-D network of L and C, for lossless shielded striplines and vias.
enum class EngineType { dsi, dsi_classic, yee, automatic, planar };
/// How the planar engine finds its L and C: from static field solutions, or as those of parallel plates.
enum class PlanarValues { fringing, uniform };
/// The floating-point type of the fields. A case file calls these "single" and "double".
enum class Precision { float32, float64 };

/// The engine, the time step and the stop criterion.
struct Solver {
  EngineType engine = EngineType::dsi;  ///< The numerical scheme.
  /// The precision of the fields. `dsi_classic` always uses `float64`.
  Precision precision = Precision::float32;
  /// A fixed number of time steps for each excitation. By default the stop criterion ends each.
  std::optional<std::int64_t> steps;
  /// In seconds. The default is just under the CFL limit, and a step above the limit is refused.
  std::optional<double> time_step;
  double settle = 1e-4;  ///< The stop criterion: a run ends when S changes by less than this.
  /// Whether the singular fields at sharp conductor edges are corrected.
  bool edge_correction = true;
  int smoothing = 0;  ///< The passes of Laplacian smoothing over the mesh's inner nodes.
  int segments = 2;   ///< For `dsi_classic`: the straight pieces in a dual edge, 1 or 2.
  /// For `dsi_classic`: a damping of growing modes; 0.05 to 2 is usual. It damps physical modes too.
  double damping = 0;
  bool local_stepping = true;  ///< Whether `dsi` lets the smallest cells take local time steps.
  PlanarValues planar = PlanarValues::fringing;  ///< How the planar engine finds its L and C.
  /// Whether a run may end early, with the rest of the ring-down predicted from its poles.
  bool early_stopping = true;
};

/// Asks for the phasors of E, H and the surface current on a plane, during the first excitation.
struct CutRequest {
  GridAxis axis = GridAxis::z;      ///< The normal of the plane.
  double at = 0;                    ///< Where the plane crosses that axis.
  std::vector<double> frequencies;  ///< In hertz.
};

/// Fields to store beside the results.
struct Output {
  /// The time between snapshots of E and H for ParaView, in seconds. By default there are none.
  std::optional<double> snapshot_interval;
  std::vector<CutRequest> cuts{};  ///< Planes on which phasors are stored.
};

/// Asks for radiation patterns, by a near-to-far-field transform.
struct FarFieldRequest {
  std::vector<double> frequencies;  ///< In hertz. If there are none, no pattern is computed.
  /// How far the Huygens surface lies inside the open walls. The default is zero inside a box, and otherwise
  /// an eighth of the shortest wavelength.
  std::optional<double> inset;
  /// The metal walls that are planes of symmetry rather than ground planes.
  std::vector<GroupName> symmetry;
};

/// A known answer that the run compares its results with. Set either `value` or `line`.
struct Reference {
  /// The results to compare, as dotted keys of summary.json. If empty, they are z_peak and z_vi of every line
  /// probe.
  std::vector<std::string> figures;
  std::optional<double> value;  ///< The known answer, in SI units.
  /// A kind of line that `barywave line` has a closed form for, such as "coax".
  std::string line;
  std::map<std::string, double> dimensions;  ///< That line's lengths and its "eps_r", by name.
  std::optional<double> tolerance;           ///< The relative error above which the run warns.
};

/// A whole case. `load_case` reads one from a file, and `run` solves it.
struct Case {
  std::filesystem::path file;  ///< The file that it was read from, for messages.
  /// The unit of lengths in the geometry file, in `parameters` and in messages: "m", "cm", "mm", "um", "nm",
  /// "in" or "mil".
  std::string units = "m";
  /// Named numbers. Each sets the DefineConstant of that name in a Gmsh script, and is passed on without
  /// conversion.
  std::map<std::string, double> parameters;
  MeshSettings mesh;                 ///< The geometry file, and the sizes of the cells.
  Band frequency;                    ///< The band in which results are wanted.
  Excitation excitation;             ///< The pulse of the ports and the sources.
  std::vector<Material> materials;   ///< Regions that none of them lists are vacuum.
  std::vector<Boundary> boundaries;  ///< The boundary conditions.
  std::vector<Port> ports;           ///< In the order of the rows and columns of S.
  std::vector<Source> sources;       ///< Impressed currents.
  std::vector<Probe> probes;         ///< Quantities to record.
  /// Adds an excitation that finds the resonant frequencies in the band, and their Q.
  bool resonances = false;
  Solver solver;                      ///< The engine, the time step and the stop criterion.
  Output output;                      ///< Fields to store beside the results.
  std::vector<Reference> references;  ///< Known answers to compare with.
  GridSettings grid;                  ///< The grid of the Yee engine.
  std::vector<Lumped> lumped;         ///< Resistors, inductors and capacitors.
  /// The geometry, in place of `mesh.file`. Where solids overlap, the later one holds.
  std::vector<CaseShape> shapes;
  std::vector<SurfacePick> surfaces;  ///< Names for faces of the model.
  std::vector<Wire> wires;            ///< Thin wires.
  FarFieldRequest far_field;          ///< Radiation patterns.
  /// The line in `file` of each dotted key, for messages. It may be empty.
  std::map<std::string, int> source_lines{};
  std::vector<PortPair> pairs{};     ///< Differential ports.
  LayoutSettings layout{};           ///< A board or a chip, to which `shapes` are added.
  std::vector<StackLayer> layers{};  ///< The layout's stack-up, from the top down.
};

/// Checks the values of a case without reading its geometry. Throws an InputError that names the first key
/// whose value cannot be used.
void validate(const Case& description);

}  // namespace barywave
