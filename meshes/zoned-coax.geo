// A coaxial line along z in hexahedra: `sides` sectors of `radial` by `across` zones.
// Physical groups: the volume fill, and the surfaces in (z = 0), out (z = length), inner, outer.
// With sector = 1 there is also the surface flanks, which the case must list as a pmc boundary.
DefineConstant[
  inner_radius = 7, outer_radius = 16, length = 100,
  sides = 8,
  round = 1,    // 0 makes the conductors polygons inscribed in the circles
  sector = 0,   // 1 meshes only one sector, whose impedance is `sides` times that of the whole line
  radial = 4, across = 2, layers = 25,
  ratio = 1     // the outward growth factor of the radial zones
];

rays = sector ? 2 : sides;
blocks = sector ? 1 : sides;
Point(1) = {0, 0, 0};
For k In {0:rays - 1}
  angle = 2 * Pi * k / sides;
  Point(1000 + k) = {inner_radius * Cos(angle), inner_radius * Sin(angle), 0};
  Point(2000 + k) = {outer_radius * Cos(angle), outer_radius * Sin(angle), 0};
  Line(3000 + k) = {1000 + k, 2000 + k};
  Transfinite Curve{3000 + k} = radial + 1 Using Progression ratio;
EndFor
For k In {0:blocks - 1}
  next = (k + 1) % rays;
  For wall In {1000:2000:1000}
    If (round)
      Circle(wall + k) = {wall + k, 1, wall + next};
    Else
      Line(wall + k) = {wall + k, wall + next};
    EndIf
    Transfinite Curve{wall + k} = across + 1;
  EndFor
  Curve Loop(k + 1) = {3000 + k, 2000 + k, -(3000 + next), -(1000 + k)};
  Plane Surface(k + 1) = {k + 1};
  Transfinite Surface{k + 1};
  Recombine Surface{k + 1};
EndFor
For k In {0:blocks - 1}
  made[] = Extrude {0, 0, length} { Surface{k + 1}; Layers{layers}; Recombine; };
  out[k] = made[0];
  outer[k] = made[3];
  inner[k] = made[5];
EndFor

Physical Volume("fill") = Volume{:};
Physical Surface("in") = {1:blocks};
Physical Surface("out") = out[];
Physical Surface("inner") = inner[];
Physical Surface("outer") = outer[];
If (sector)
  Physical Surface("flanks") = {made[2], made[4]};
EndIf
