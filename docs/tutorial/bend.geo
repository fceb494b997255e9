// The air inside a coax that bends by 90 degrees about the y axis.
SetFactory("OpenCASCADE");
DefineConstant[ inner_radius = 7, outer_radius = 16, bend_radius = 40, size = 3 ];

// Revolve the annular cross-section from the plane z = 0 to the plane x = 0.
Circle(1) = {bend_radius, 0, 0, outer_radius};
Circle(2) = {bend_radius, 0, 0, inner_radius};
Curve Loop(1) = {1};
Curve Loop(2) = {2};
Plane Surface(1) = {1, 2};
swept[] = Extrude {{0, 1, 0}, {0, 0, 0}, -Pi / 2} { Surface{1}; Layers{Ceil(Pi / 2 * bend_radius / size)}; Recombine; };

Physical Volume("air") = {swept[1]};
Physical Surface("in") = {1};
Physical Surface("out") = {swept[0]};
Mesh.MeshSizeMax = size;
