// A closed box of 200 mm. With filled = 1 it has a dielectric slab on its floor, and a metal ball above that.
SetFactory("OpenCASCADE");
DefineConstant[ filled = 0 ];
Box(1) = {0, 0, 0, 200, 200, 200};
If (filled)
  Sphere(2) = {100, 100, 120, 45};
  BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
  Box(4) = {0, 0, 0, 200, 200, 40};
  BooleanFragments{ Volume{3, 4}; Delete; }{}
  Physical Volume("slab") = Volume In BoundingBox{-1, -1, -1, 201, 201, 41};
  Physical Volume("air") = Volume In BoundingBox{-1, -1, 39, 201, 201, 201};
  Mesh.MeshSizeFromCurvature = 60;
EndIf
If (!filled)
  Physical Volume("air") = {1};
EndIf
Mesh.MeshSizeMax = 25;
