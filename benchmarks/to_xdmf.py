"""Writes a Gmsh mesh of the 3D beam into the current folder, as the XDMF files that the paper's code reads."""

import sys

import dolfin
import gmsh

MARKERS = {
    "fluid": {"inlet": 1, "outlet": 2, "wall": 3, "cylinder": 4, "interface": 5},
    "solid": {"clamp": 1, "interface": 5},
}


def elements(dimension: int, name: str) -> list[list[int]]:
    """The node tags of each element of a physical group."""
    model, size = gmsh.model, dimension + 1
    group = next(tag for _, tag in model.getPhysicalGroups(dimension) if model.getPhysicalName(dimension, tag) == name)
    entities = model.getEntitiesForPhysicalGroup(dimension, group)
    tags = [int(tag) for entity in entities for tag in model.mesh.getElements(dimension, entity)[2][0]]
    return [tags[start : start + size] for start in range(0, len(tags), size)]


def write(region: str) -> None:
    cells = elements(3, region)
    index = {tag: number for number, tag in enumerate(sorted({tag for cell in cells for tag in cell}))}
    mesh, editor = dolfin.Mesh(), dolfin.MeshEditor()
    editor.open(mesh, "tetrahedron", 3, 3)
    editor.init_vertices(len(index))
    editor.init_cells(len(cells))
    for tag, number in index.items():
        editor.add_vertex(number, gmsh.model.mesh.getNode(tag)[0])
    for number, cell in enumerate(cells):
        editor.add_cell(number, [index[tag] for tag in cell])
    editor.close()

    facets = {frozenset(map(int, facet.entities(0))): facet.index() for facet in dolfin.facets(mesh)}
    markers = dolfin.MeshValueCollection("size_t", mesh, 2)
    markers.rename("marker", "")
    for name, marker in MARKERS[region].items():
        for triangle in elements(2, name):
            markers.set_value(facets[frozenset(index[tag] for tag in triangle)], marker)
    for file, content in [(f"{region}.xdmf", mesh), (f"{region}-markers.xdmf", markers)]:
        with dolfin.XDMFFile(file) as output:
            output.write(content)


gmsh.initialize()
gmsh.open(sys.argv[1])
for region in MARKERS:
    write(region)
