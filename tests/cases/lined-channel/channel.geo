// A channel whose floor is lined with an elastic layer, in m. `gmsh -2 channel.geo` writes channel.msh.
length = 0.1;
height = 0.01;
thickness = 0.002;
Mesh.MeshSizeMax = 0.004;

Point(1) = {0, -thickness, 0};
Point(2) = {length, -thickness, 0};
Point(3) = {length, 0, 0};
Point(4) = {length, height, 0};
Point(5) = {0, height, 0};
Point(6) = {0, 0, 0};
For side In {1:6}
  Line(side) = {side, side % 6 + 1};
EndFor
Line(7) = {6, 3};
Curve Loop(1) = {1, 2, -7, 6};
Plane Surface(1) = {1};
Curve Loop(2) = {7, 3, 4, 5};
Plane Surface(2) = {2};

Physical Surface("lining") = {1};
Physical Surface("Water") = {2};
Physical Curve("Inlet") = {5};
Physical Curve("Outlet") = {3};
Physical Curve("lid") = {4};
Physical Curve("wetted face") = {7};
Physical Curve("base") = {1};
Physical Curve("edges") = {2, 6};
