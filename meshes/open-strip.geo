// Half of an open microstrip along z, meshed with equal layers of prisms, for measuring the PML's reflection.
// Physical groups: the volumes board and air, and the surfaces in (z = 0), strip, mirror (the symmetry plane)
// and open (the side, the top and the far end).
DefineConstant[ w = 1.6, h = 0.8, side = 6, top = 6, length = 8, size = 0.4 ];
Point(1) = {0, 0, 0, size};
Point(2) = {side, 0, 0, 2 * size};
Point(3) = {side, h, 0, 2 * size};
Point(4) = {w / 2, h, 0, size};
Point(5) = {0, h, 0, size};
Point(6) = {side, top, 0, 2 * size};
Point(7) = {0, top, 0, 2 * size};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Line(6) = {3, 6}; Line(7) = {6, 7}; Line(8) = {7, 5};
Curve Loop(1) = {1, 2, 3, 4, 5};
Curve Loop(2) = {6, 7, 8, -4, -3};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
board[] = Extrude {0, 0, length} { Surface{1}; Layers{Round(length / size)}; Recombine; };
air[] = Extrude {0, 0, length} { Surface{2}; Layers{Round(length / size)}; Recombine; };
Physical Volume("board") = {board[1]};
Physical Volume("air") = {air[1]};
Physical Surface("in") = {1, 2};
Physical Surface("strip") = {board[5]};
Physical Surface("mirror") = {board[6], air[4]};
Physical Surface("open") = {board[0], air[0], board[3], air[2], air[3]};
