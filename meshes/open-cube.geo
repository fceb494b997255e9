// A cube of tetrahedra centred on the origin, for measuring the PML's reflection. It is surrounded by `rings` extruded layers
// of cells, so that the cube's own mesh is the same in a small model and in a large one.
// Physical groups: the volume air, and the surface outside.
DefineConstant[ side = 200, size = 12.5, rings = 0 ];
SetFactory("OpenCASCADE");
Box(1) = {-side / 2, -side / 2, -side / 2, side, side, side};
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
reach = side / 2 + rings * size + 1;
If (rings > 0)
  For axis In {0 : 2}
    For sign In {-1 : 1 : 2}
      at = sign * side / 2;
      low[] = {-reach, -reach, -reach};
      high[] = {reach, reach, reach};
      low[axis] = at - 1;
      high[axis] = at + 1;
      way[] = {0, 0, 0};
      way[axis] = sign * rings * size;
      wall[] = Surface In BoundingBox{low[0], low[1], low[2], high[0], high[1], high[2]};
      Extrude {way[0], way[1], way[2]} { Surface{wall[]}; Layers{rings}; Recombine; }
    EndFor
  EndFor
EndIf
Physical Volume("air") = Volume{:};
Physical Surface("outside") = Abs(CombinedBoundary{ Volume{:}; });
