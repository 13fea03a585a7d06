// A quarter of a disc of radius 1 in a quarter of a ring of radius 2. The ring's cells turn clockwise.
// With -setnumber depth 1 it is extruded. Mesh each file with
//   gmsh -2|-3 disc.geo [-order 2] [-bin] -format msh22|msh41
DefineConstant[depth = 0];
Point(1) = {0, 0, 0, 1}; Point(2) = {1, 0, 0, 0.8}; Point(3) = {0, 1, 0, 0.8};
Point(4) = {2, 0, 0, 1.2}; Point(5) = {0, 2, 0, 1.2};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};
Line(4) = {2, 4}; Circle(5) = {4, 1, 5}; Line(6) = {5, 3};
Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1};
Curve Loop(2) = {2, -6, -5, -4}; Plane Surface(2) = {2};
Mesh.FirstNodeTag = 100;
If (depth == 0)
  Physical Surface("fluid") = {1}; Physical Surface(7) = {2};
  Physical Curve("côté mouillé", 20) = {2}; Physical Curve(21) = {5}; Physical Curve("sides") = {1, 3, 4, 6};
Else
  inner[] = Extrude {0, 0, depth} { Surface{1}; };
  outer[] = Extrude {0, 0, depth} { Surface{2}; };
  Physical Volume("fluid") = {inner[1]}; Physical Volume(7) = {outer[1]};
  Physical Surface("côté mouillé", 20) = {inner[3]}; Physical Surface(21) = {outer[4]};
  Physical Surface("sides") = {1, 2, inner[0], inner[2], inner[4], outer[0], outer[3], outer[5]};
EndIf
