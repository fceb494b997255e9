// A closed box, a by b by c, from the origin. With rough = 1 each tetrahedron is cut into four hexahedra.
SetFactory("OpenCASCADE");
DefineConstant[ a = 100, b = 80, c = 60, size = 8, rough = 0 ];

Box(1) = {0, 0, 0, a, b, c};
Physical Volume("fill") = {1};
Physical Surface("walls") = Boundary{ Volume{1}; };

MeshSize{ PointsOf{ Volume{1}; } } = size;
If (rough)
  Mesh.SubdivisionAlgorithm = 2;
EndIf
