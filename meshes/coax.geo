// A round or faceted coaxial line along z. The inner conductor may be off centre.
// Physical groups: the volume fill, and the surfaces in (z = 0), out (z = length), inner, outer.
SetFactory("OpenCASCADE");
DefineConstant[
  inner_radius = 7, outer_radius = 16, offset = 0, length = 100,
  sides = 0,    // 0 gives round conductors; otherwise they are polygons inscribed in the circles
  size = 1.5,   // the cell size in the cross-section
  layers = 25   // the number of prism layers along the line; 0 gives tetrahedra
];

For wall In {1:2}
  radius = wall == 1 ? outer_radius : inner_radius;
  centre = wall == 1 ? 0 : offset;
  first = 1000 * wall;
  If (sides == 0)
    Circle(first) = {centre, 0, 0, radius};
  Else
    For k In {0:sides - 1}
      Point(first + k) = {centre + radius * Cos(2 * Pi * k / sides), radius * Sin(2 * Pi * k / sides), 0};
    EndFor
    For k In {0:sides - 1}
      Line(first + k) = {first + k, first + (k + 1) % sides};
    EndFor
  EndIf
  Curve Loop(wall) = {first:first + Max(sides - 1, 0)};
EndFor
Plane Surface(3) = {1, 2};
If (layers > 0)
  Extrude {0, 0, length} { Surface{3}; Layers{layers}; Recombine; }
Else
  Extrude {0, 0, length} { Surface{3}; }
EndIf

gap = (outer_radius - inner_radius - Abs(offset)) / 2;
r = outer_radius + gap;
Physical Volume("fill") = Volume{:};
in[] = Surface In BoundingBox{-r, -r, -gap, r, r, length / 2};
out[] = Surface In BoundingBox{-r, -r, length / 2, r, r, length + gap};
r = inner_radius + gap;
inner[] = Surface In BoundingBox{offset - r, -r, -gap, offset + r, r, length + gap};
outer[] = Surface{:};
outer[] -= {in[], out[], inner[]};
Physical Surface("in") = in[];
Physical Surface("out") = out[];
Physical Surface("inner") = inner[];
Physical Surface("outer") = outer[];

Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
