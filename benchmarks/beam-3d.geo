// The 3D beam for Gmsh, with curved cells. Unlike the tutorial's extruded mesh, it is fine only near the obstacle.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 2.8, 0.41, 0.41};
Cylinder(2) = {0.5, 0.2, 0, 0, 0, 0.41, 0.05};
Box(3) = {0.5, 0.19, 0.1, 0.4, 0.02, 0.2};
BooleanDifference(4) = {Volume{3}; Delete;}{Volume{2};};
BooleanDifference(5) = {Volume{1}; Delete;}{Volume{2}; Delete;};
BooleanFragments{Volume{4, 5}; Delete;}{}

e = 1e-4;
solid() = Volume In BoundingBox{0.5, 0.19 - e, 0.1 - e, 0.9 + e, 0.21 + e, 0.3 + e};
fluid() = Volume{:};
fluid() -= solid();
inlet() = Surface In BoundingBox{-e, -e, -e, e, 1, 1};
outlet() = Surface In BoundingBox{2.8 - e, -e, -e, 3, 1, 1};
clamp() = Surface In BoundingBox{0.5, 0.19 - e, 0.1 - e, 0.56, 0.21 + e, 0.3 + e};
interface() = Surface In BoundingBox{0.5, 0.19 - e, 0.1 - e, 0.9 + e, 0.21 + e, 0.3 + e};
interface() -= clamp();
cylinder() = Surface In BoundingBox{0.44, 0.14, -e, 0.56, 0.26, 1};
cylinder() -= clamp();
wall() = Surface{:};
wall() -= {inlet(), outlet(), clamp(), interface(), cylinder()};
Physical Volume("fluid") = fluid();
Physical Volume("solid") = solid();
Physical Surface("inlet") = inlet();
Physical Surface("outlet") = outlet();
Physical Surface("wall") = wall();
Physical Surface("cylinder") = cylinder();
Physical Surface("interface") = interface();
Physical Surface("clamp") = clamp();

// The size grows with the distance from the cylinder, from the beam, and down the wake.
Field[1] = MathEval;
Field[1].F = "0.014 + 0.2 * (z - 0.205)^2 + 0.45 * Abs(Sqrt((x - 0.5)^2 + (y - 0.2)^2) - 0.05)";
Field[2] = MathEval;
Field[2].F = "0.0155 + 0.36 * Sqrt(Max(0, Abs(x - 0.725) - 0.175)^2 + Max(0, Abs(y - 0.2) - 0.015)^2 + Max(0, Abs(z - 0.2) - 0.1)^2)";
Field[3] = MathEval;
Field[3].F = "0.055 + 0.05 * Abs(x - 0.8)";
Field[4] = Min;
Field[4].FieldsList = {1, 2, 3};
Background Field = 4;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.ElementOrder = 2;
