// A rectangular cavity for testing local time stepping. Its tetrahedra are `ratio` times smaller in a sphere at its centre.
// Physical group: the volume fill.
SetFactory("OpenCASCADE");
DefineConstant[ a = 100, b = 80, c = 60, size = 3, ratio = 10, radius = 1 ];

Box(1) = {0, 0, 0, a, b, c};
Sphere(2) = {a / 2, b / 2, c / 2, radius};
BooleanFragments{ Volume{1}; Delete; }{ Volume{2}; Delete; }
Physical Volume("fill") = Volume{:};

Field[1] = Ball;
Field[1].XCenter = a / 2;
Field[1].YCenter = b / 2;
Field[1].ZCenter = c / 2;
Field[1].Radius = radius;
Field[1].Thickness = size;
Field[1].VIn = size / ratio;
Field[1].VOut = size;
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
