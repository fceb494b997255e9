#include "support/grids.hpp"

#include "geometry/load.hpp"
#include "grid/coefficients.hpp"
#include "grid/lines.hpp"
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
  return make_grid(description, domain, choose_lines(description, domain)).grid;
}

AssembledOperators plain_operators(const Grid& grid) {
  const int size = 3 * grid.node_count();
  Triplets curl, m, q;
  AssembledOperators o{{}, {}, {}, Vector(size), Vector(size)};
  for (int id = 0; id < size; ++id) {
    const Coefficient edge = edge_coefficient(grid, grid.item(id)),
                      face = face_coefficient(grid, grid.item(id));
    q.emplace_back(id, id, edge.gain);
    m.emplace_back(id, id, face.gain);
    o.electric_rates[id] = edge.rate;
    o.magnetic_rates[id] = face.rate;
    for (int k = 0; k < 4 && face.gain > 0; ++k)
      curl.emplace_back(id, grid.id(edges_around(grid.item(id))[k]), k < 2 ? 1 : -1);
  }
  o.curl = sparse_from(size, size, curl);
  o.m = sparse_from(size, size, m);
  o.q = sparse_from(size, size, q);
  return o;
}

}  // namespace barywave::test
