#include "support/grids.hpp"

#include "geometry/load.hpp"
#include "grid/coefficients.hpp"
#include "grid/lines.hpp"
#include "model/key_location.hpp"
#include "physics/materials/assignment.hpp"

namespace barywave::test {

const std::string ball_geo = R"(SetFactory("OpenCASCADE");
DefineConstant[ hollow = 0, size = 1.5 ];
Box(1) = {0, 0, 0, 20, 16, 12};
Sphere(2) = {9.1, 8.3, 6.2, 4};
BooleanFragments{ Volume{1, 2}; Delete; }{}
ball[] = Volume In BoundingBox{4, 3, 1, 14, 13, 11};
air[] = Volume{:};
air[] -= ball[];
Physical Volume("air") = air[];
If (!hollow)
  Physical Volume("ball") = ball[];
EndIf
Physical Surface("skin") = Surface In BoundingBox{4, 3, 1, 14, 13, 11};
Physical Surface("end") = Surface In BoundingBox{-1, -1, -1, 21, 17, 1};
Mesh.MeshSizeMax = size;
)";

Grid grid_of(const Case& description) {
  const Domain domain = assign(description, build_mesh(load_geometry(description).elements)).domain;
  GridLines lines = choose_lines(description.grid, description.wires, description.frequency.max,
                                 description.mesh.refine, domain);
  FilledGrid filled = make_grid(domain, std::move(lines), description.grid.conformal,
                                description.solver.precision, key_location(description, "grid"));
  return std::move(filled.grid);
}

AssembledOperators assembled_yee_operators(const Grid& grid) {
  const int size = 3 * grid.node_count();
  Triplets curl;
  Triplets m;
  Triplets q;
  AssembledOperators operators{{}, {}, {}, Vector(size), Vector(size)};
  for (int id = 0; id < size; ++id) {
    const YeeCoefficient edge = edge_coefficient(grid, grid.item(id));
    const YeeCoefficient face = face_coefficient(grid, grid.item(id));
    q.emplace_back(id, id, edge.gain);
    m.emplace_back(id, id, face.gain);
    operators.electric_rates[id] = edge.loss_rate;
    operators.magnetic_rates[id] = face.loss_rate;
    if (face.gain == 0) continue;
    const auto edges = edges_around(grid.item(id));
    for (int k = 0; k < 4; ++k) curl.emplace_back(id, grid.id(edges[k]), k < 2 ? 1 : -1);
  }
  operators.curl = sparse_from(size, size, curl);
  operators.m = sparse_from(size, size, m);
  operators.q = sparse_from(size, size, q);
  return operators;
}

}  // namespace barywave::test
