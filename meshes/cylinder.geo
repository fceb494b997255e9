// A cylindrical cavity along z, meshed with prisms of the given size.
// Physical groups: the volume fill, and the surface walls.
SetFactory("OpenCASCADE");
DefineConstant[ radius = 60, height = 60, size = 5 ];

Circle(1) = {0, 0, 0, radius};
Curve Loop(1) = {1};
Plane Surface(1) = {1};
Extrude {0, 0, height} { Surface{1}; Layers{Max(1, Round(height / size))}; Recombine; }
Physical Volume("fill") = Volume{:};
Physical Surface("walls") = Surface{:};

Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
