// The lumen of a branching artery, in mm. `gmsh -3 lumen.geo` writes lumen.msh.
SetFactory("OpenCASCADE");
trunk = 3;
Cylinder(1) = {-14, 0, 0, 14, 0, 0, trunk};
Sphere(2) = {0, 0, 0, 1.05 * trunk};

// The large branch has a bulb, and the small one tapers.
a = 25 * Pi / 180;
b = -40 * Pi / 180;
Cone(3) = {0, 0, 0, 20 * Cos(a), 20 * Sin(a), 0, 2.8, 2.1};
Sphere(4) = {0, 0, 0, 1};
Dilate {{0, 0, 0}, {6, 3.1, 3.1}} { Volume{4}; }
Translate {7.5, 0.4, 0} { Volume{4}; }
Rotate {{0, 0, 1}, {0, 0, 0}, a} { Volume{4}; }
Cone(5) = {0, 0, 0, 15 * Cos(b), 15 * Sin(b), 0, 2.2, 1.6};
BooleanUnion(6) = {Volume{1}; Delete;}{Volume{2, 3, 4, 5}; Delete;};

inlet() = Surface In BoundingBox{-14.1, -4, -4, -13.9, 4, 4};
large() = Surface In BoundingBox{16, 5, -3, 21, 12, 3};
small() = Surface In BoundingBox{9, -12, -3, 14, -7, 3};
wall() = Abs(Boundary{Volume{6};});
wall() -= {inlet(), large(), small()};
Physical Volume("fluid") = {6};
Physical Surface("inlet") = {inlet()};
Physical Surface("large") = {large()};
Physical Surface("small") = {small()};
Physical Surface("wall") = {wall()};

Mesh.MeshSizeMin = 0.8;
Mesh.MeshSizeMax = 1.25;
Mesh.ElementOrder = 2;
Mesh.HighOrderOptimize = 2;
