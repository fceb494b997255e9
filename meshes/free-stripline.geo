// A shielded stripline along z in unstructured cells. The strip is `width` by `thickness`, midway between ground
// planes `height` apart and `gap` from each side wall.
// Physical groups: the volume fill, and the surfaces in (z = 0), out (z = length), strip. A strip of zero thickness is an inner surface: list it as a pec boundary.
DefineConstant[
  width = 1.02, height = 1.52, gap = 1.52, length = 6,
  thickness = 0,
  bevel = 0,      // the width over which each side tapers to a knife edge; 0 gives a rectangular strip
  size = 0.127,   // the cell size in the cross-section
  layers = 24     // the number of prism layers along the line; 0 gives tetrahedra
];

// The upper half of the cross-section runs along y = 0 and over the strip; the lower half is its mirror image.
edge = width / 2;
x[] = {-edge - gap, -edge};  y[] = {0, 0};
If (thickness > 0)
  x[] += {bevel - edge, edge - bevel};  y[] += {thickness / 2, thickness / 2};
EndIf
x[] += {edge, edge + gap, edge + gap, -edge - gap};  y[] += {0, 0, height / 2, height / 2};
n = #x[];
For half In {1:2}
  For k In {0:n - 1}
    p[half * n + k] = (half == 2 && y[k] == 0) ? 100 + k : 100 * half + k;
    If (half == 1 || y[k] != 0)
      Point(100 * half + k) = {x[k], (half == 1 ? 1 : -1) * y[k], 0, size};
    EndIf
  EndFor
  For k In {0:n - 1}
    next = (k + 1) % n;
    loop[k] = (half == 2 && y[k] == 0 && y[next] == 0) ? 100 + k : 100 * half + k;
    If (loop[k] == 100 * half + k)
      Line(loop[k]) = {p[half * n + k], p[half * n + next]};
    EndIf
  EndFor
  Curve Loop(half) = loop[];
  Plane Surface(half) = {half};
EndFor
If (layers > 0)
  Extrude {0, 0, length} { Surface{1, 2}; Layers{layers}; Recombine; }
Else
  Extrude {0, 0, length} { Surface{1, 2}; }
EndIf

tiny = 1e-6 * width;
far = 2 * (width + gap + height);
Physical Volume("fill") = Volume{:};
Physical Surface("in") = {1, 2};
Physical Surface("out") = Surface In BoundingBox{-far, -far, length - tiny, far, far, length + tiny};
Physical Surface("strip") = Surface In BoundingBox{-edge - tiny, -thickness / 2 - tiny, -tiny,
                                                   edge + tiny, thickness / 2 + tiny, length + tiny};
Mesh.MeshSizeMax = size;
