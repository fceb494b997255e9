// A round coaxial line along z. The inner conductor may be off centre.
// Groups: fill; in (z = 0), out (z = length), inner, outer.
SetFactory("OpenCASCADE");
DefineConstant[
  inner_radius = 7, outer_radius = 16, offset = 0, length = 100,
  size = 1.5,   // of the cells across the line
  layers = 25   // of prisms along it; 0 gives tetrahedra
];

Disk(1) = {0, 0, 0, outer_radius};
Disk(2) = {offset, 0, 0, inner_radius};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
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
