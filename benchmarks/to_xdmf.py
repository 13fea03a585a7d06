"""Converts a Gmsh mesh of the 3D beam into the XDMF files that the paper's code reads.

other_solvers.py starts this script with the mesh as its argument. The files are written to the current folder.
"""

import sys

import dolfin
import gmsh

# The paper's code identifies the boundaries of each region by these numbers.
MARKERS = {
    "fluid": {"inlet": 1, "outlet": 2, "wall": 3, "cylinder": 4, "interface": 5},
    "solid": {"clamp": 1, "interface": 5},
}


def group_elements(dimension: int, name: str) -> list[list[int]]:
    """Returns the node tags of each element of a physical group."""
    model = gmsh.model
    nodes_per_element = dimension + 1
    group = next(tag for _, tag in model.getPhysicalGroups(dimension) if model.getPhysicalName(dimension, tag) == name)
    entities = model.getEntitiesForPhysicalGroup(dimension, group)
    tags = [int(tag) for entity in entities for tag in model.mesh.getElements(dimension, entity)[2][0]]
    return [tags[start : start + nodes_per_element] for start in range(0, len(tags), nodes_per_element)]


def write_region(region: str) -> None:
    cells = group_elements(3, region)
    used_tags = sorted({tag for cell in cells for tag in cell})
    vertex_of_tag = {tag: vertex for vertex, tag in enumerate(used_tags)}
    mesh = dolfin.Mesh()
    editor = dolfin.MeshEditor()
    editor.open(mesh, "tetrahedron", 3, 3)
    editor.init_vertices(len(vertex_of_tag))
    editor.init_cells(len(cells))
    for tag, vertex in vertex_of_tag.items():
        editor.add_vertex(vertex, gmsh.model.mesh.getNode(tag)[0])
    for index, cell in enumerate(cells):
        editor.add_cell(index, [vertex_of_tag[tag] for tag in cell])
    editor.close()

    facet_of_vertices = {frozenset(map(int, facet.entities(0))): facet.index() for facet in dolfin.facets(mesh)}
    markers = dolfin.MeshValueCollection("size_t", mesh, 2)
    markers.rename("marker", "")
    for name, marker in MARKERS[region].items():
        for triangle in group_elements(2, name):
            vertices = frozenset(vertex_of_tag[tag] for tag in triangle)
            markers.set_value(facet_of_vertices[vertices], marker)
    for file, content in [(f"{region}.xdmf", mesh), (f"{region}-markers.xdmf", markers)]:
        with dolfin.XDMFFile(file) as output:
            output.write(content)


gmsh.initialize()
gmsh.open(sys.argv[1])
for region in MARKERS:
    write_region(region)
