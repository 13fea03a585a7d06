// A quarter of a cylinder of radius 2 and height 2. Its lower half has prisms inside the radius 1 and hexahedra outside.
// On the hexahedra lie pyramids and tetrahedra. Above the prisms there is nothing.
Point(1) = {0, 0, 0, 2}; Point(2) = {1, 0, 0, 2}; Point(3) = {0, 1, 0, 2}; Point(4) = {2, 0, 0, 2}; Point(5) = {0, 2, 0, 2};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1}; Line(4) = {2, 4}; Circle(5) = {4, 1, 5}; Line(6) = {5, 3};
Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1};
Curve Loop(2) = {4, 5, 6, -2}; Plane Surface(2) = {2};
Transfinite Curve{2, 5} = 4; Transfinite Curve{1, 3, 4, 6} = 2; Transfinite Surface{2}; Recombine Surface{2};
inner[] = Extrude {0, 0, 1} { Surface{1}; Layers{1}; Recombine; };
outer[] = Extrude {0, 0, 1} { Surface{2}; Layers{1}; Recombine; };
upper[] = Extrude {0, 0, 1} { Surface{outer[0]}; };
Physical Volume("fluid", 1) = {inner[1]};
Physical Volume("solid", 2) = {outer[1], upper[1]};
Physical Surface("bottom", 3) = {1, 2};
Physical Surface("outside", 4) = {outer[3], upper[3]};
Mesh.MinimumCirclePoints = 12;
