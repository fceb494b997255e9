// A rectangular cavity of size a x b x c, with one corner at the origin, meshed with tetrahedra of the given size.
// With rough = 1, each tetrahedron is split into four distorted hexahedra.
// Physical groups: the volume fill, and the surface walls.
SetFactory("OpenCASCADE");
DefineConstant[ a = 100, b = 80, c = 60, size = 8, rough = 0 ];

Box(1) = {0, 0, 0, a, b, c};
Physical Volume("fill") = {1};
Physical Surface("walls") = Boundary{ Volume{1}; };

MeshSize{ PointsOf{ Volume{1}; } } = size;
If (rough)
  Mesh.SubdivisionAlgorithm = 2;
EndIf
