// A quarter of a pipe along z, in m. `gmsh -3 -order 2 pipe.geo` writes pipe.msh.
inner = 0.01;
outer = 0.012;
length = 0.02;
Mesh.MeshSizeMax = 0.004;
Mesh.MeshSizeMin = 0.004;

Point(1) = {0, 0, 0};
Point(2) = {inner, 0, 0};
Point(3) = {0, inner, 0};
Point(4) = {outer, 0, 0};
Point(5) = {0, outer, 0};
Line(1) = {1, 2};
Circle(2) = {2, 1, 3};
Line(3) = {3, 1};
Line(4) = {2, 4};
Circle(5) = {4, 1, 5};
Line(6) = {5, 3};
Curve Loop(1) = {1, 2, 3};
Plane Surface(1) = {1};
Curve Loop(2) = {4, 5, 6, -2};
Plane Surface(2) = {2};
core[] = Extrude {0, 0, length} { Surface{1}; };
wall[] = Extrude {0, 0, length} { Surface{2}; };

Physical Volume("oil") = {core[1]};
Physical Volume("steel") = {wall[1]};
Physical Surface("inlet") = {1};
Physical Surface("outlet") = {core[0]};
Physical Surface("bore") = {core[3]};
Physical Surface("symmetry y") = {core[2], wall[2]};
Physical Surface("symmetry x") = {core[4], wall[4]};
Physical Surface("symmetry near") = {2};
Physical Surface("symmetry far") = {wall[0]};
