// A closed box of tetrahedra, whose cells are `ratio` times smaller within `radius` of its centre.
SetFactory("OpenCASCADE");
DefineConstant[ a = 100, b = 80, c = 60, size = 3, ratio = 10, radius = 1.2 ];

Box(1) = {0, 0, 0, a, b, c};
Point(100) = {a / 2, b / 2, c / 2};
Point{100} In Volume{1};
Physical Volume("fill") = {1};

Field[1] = Distance;
Field[1].PointsList = {100};
Field[2] = Threshold;
Field[2].InField = 1;
Field[2].SizeMin = size / ratio;
Field[2].SizeMax = size;
Field[2].DistMin = radius;
Field[2].DistMax = radius + 0.7 * size;
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
