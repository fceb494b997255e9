// A shielded stripline along z in hexahedra. The strip is `width` by `thickness`, midway between ground planes
// `height` apart and `gap` from each side wall.
// Physical groups: the volume fill, and the surfaces in (z = 0), out (z = length), strip. A strip of zero thickness is an inner surface: list it as a pec boundary.
DefineConstant[
  width = 1.02, height = 1.52, gap = 1.52, length = 6, layers = 24,
  thickness = 0,
  bevel = 0,          // the width over which each side tapers to a knife edge; 0 gives a rectangular strip
  zoning = 0,         // 0: uniform or ratio zoning; 1: nonuniform, with a fine band at each edge of the strip

  // For zoning = 0:
  nx = 32, ny = 12,   // the number of zones across the shield, and between the ground planes
  ratio = 1,          // the growth factor of the zones away from the strip's edge

  // For zoning = 1:
  fine = 0.0255, coarse = 0.3,                          // the zone sizes inside and outside the band
  reach_in = 0.255, reach_out = 0.255, reach_up = 0.253 // the extent of the band from the strip's edge
];

// The zoning of the quarter x > 0, y > 0: the block boundaries, the number of zones in each block, and their growth factors.
edge = width / 2;
If (zoning == 0)
  over = Max(1, Round(nx * edge / (width + 2 * gap)));
  x[] = {0, edge, edge + gap};  zones_x[] = {over, Max(1, Round(nx / 2) - over)};  grow_x[] = {1 / ratio, ratio};
  If (bevel > 0 && bevel < edge)
    slope = Max(1, Round(over * bevel / edge));
    x[] = {0, edge - bevel, edge, edge + gap};
    zones_x[] = {Max(1, over - slope), slope, zones_x[1]};
    grow_x[] = {1 / ratio, 1 / ratio, ratio};
  EndIf
  y[] = {0, height / 2};  zones_y[] = {Max(1, Round(ny / 2))};  grow_y[] = {ratio};
  zones_t = Max(1, Round(thickness * ny / height));
Else
  x[] = {0};  zones_x[] = {};
  start = bevel > 0 ? bevel : reach_in;
  If (start < edge)
    x[] += edge - start;  zones_x[] += Max(1, Round((edge - start) / coarse));
  EndIf
  x[] += {edge, edge + reach_out, edge + gap};
  zones_x[] += {Max(1, Round(Min(start, edge) / fine)), Max(1, Round(reach_out / fine)), Max(1, Round((gap - reach_out) / coarse))};
  grow_x[] = {1, 1, 1, 1};
  y[] = {0, reach_up, height / 2};
  zones_y[] = {Max(1, Round(reach_up / fine)), Max(1, Round((height / 2 - reach_up) / coarse))};
  grow_y[] = {1, 1};
  zones_t = Max(1, Round(thickness / fine));
EndIf

// Point p[column + columns * row]. Rows run from the bottom wall to the strip, then from the strip to the top wall.
// The two rows at the strip share their points and lines wherever it has no thickness.
n = #x[];  m = #y[];  columns = 2 * n - 1;
For row In {0:2 * m - 1}
  up = row >= m;
  j = up ? row - m : m - 1 - row;
  For column In {0:columns - 1}
    i = Abs(column - n + 1);
    at = column + columns * row;
    lift = (j > 0) ? y[j] : ((bevel > 0 && x[i] >= edge) ? 0 : thickness / 2);
    If (row == m && lift == 0)
      p[at] = p[at - columns];
    Else
      p[at] = newp;
      Point(p[at]) = {(column < n ? -1 : 1) * x[i], (up ? 1 : -1) * lift, 0};
    EndIf
    level[at] = 0;  upright[at] = 0;
    If (column > 0)
      k = column < n ? i : i - 1;
      shared = 0;
      If (row == m)
        shared = p[at] == p[at - columns] && p[at - 1] == p[at - 1 - columns];
      EndIf
      If (shared)
        level[at] = level[at - columns];
      Else
        level[at] = newl;
        Line(level[at]) = {p[at - 1], p[at]};
        Transfinite Curve{level[at]} = zones_x[k] + 1 Using Progression (column < n ? 1 / grow_x[k] : grow_x[k]);
      EndIf
    EndIf
    If (row > 0 && (row != m || (lift > 0 && x[i] >= edge)))
      upright[at] = newl;
      Line(upright[at]) = {p[at - columns], p[at]};
      If (row == m)
        Transfinite Curve{upright[at]} = zones_t + 1;
      Else
        k = up ? j - 1 : j;
        Transfinite Curve{upright[at]} = zones_y[k] + 1 Using Progression (up ? grow_y[k] : 1 / grow_y[k]);
      EndIf
    EndIf
  EndFor
EndFor

in[] = {};
For row In {1:2 * m - 1}
  For column In {1:columns - 1}
    at = column + columns * row;
    beside = Min(x[Abs(column - n + 1)], x[Abs(column - n)]) >= edge;
    If (upright[at] && upright[at - 1] && (row != m || beside))
      block = 1000 + at;
      Curve Loop(block) = {level[at - columns], upright[at], -level[at], -upright[at - 1]};
      Plane Surface(block) = {block};
      in[] += block;
    EndIf
  EndFor
EndFor
Transfinite Surface{in[]};
Recombine Surface{in[]};
Extrude {0, 0, length} { Surface{in[]}; Layers{layers}; Recombine; }

tiny = 1e-6 * width;
far = 2 * (width + gap + height);
Physical Volume("fill") = Volume{:};
Physical Surface("in") = in[];
Physical Surface("out") = Surface In BoundingBox{-far, -far, length - tiny, far, far, length + tiny};
Physical Surface("strip") = Surface In BoundingBox{-edge - tiny, -thickness / 2 - tiny, -tiny,
                                                   edge + tiny, thickness / 2 + tiny, length + tiny};
