"""Writes the meshes of `mixed`, `dolfin` and `openfoam` with the programs that users would write them with.

It needs Gmsh, VTK, meshio, FEniCS 2019 and OpenFOAM. Run it in this folder.
"""

import multiprocessing
import shutil
import subprocess
import tempfile
from pathlib import Path


def run(command, folder="."):
    subprocess.run(command.split(), cwd=folder, check=True, stdout=subprocess.DEVNULL)


def write_with_gmsh():
    incomplete = "-order 2 -setnumber Mesh.SecondOrderIncomplete 1"
    for name, options in [
        ("linear.msh", "-format msh22"),
        ("parametric.msh", "-format msh22 -save_parametric -bin"),
        ("complete.msh", "-order 2 -bin"),
        ("incomplete.msh", f"{incomplete} -bin"),
        ("linear.vtk", ""),
        ("incomplete.vtk", f"{incomplete} -bin"),
    ]:
        run(f"gmsh -3 mixed.geo {options} -o {name}", "mixed")
    run("gmsh -2 disc.geo -order 2 -setnumber Mesh.SaveGroupsOfNodes 1 -o 2d-curved.inp")
    run("gmsh -2 disc.geo -format msh22 -save_all -o 2d-save-all.msh")


def write_with_vtk():
    import vtk

    reader = vtk.vtkUnstructuredGridReader()
    reader.SetFileName("mixed/linear.vtk")
    reader.Update()
    for name, options in {
        "ascii": ["SetDataModeToAscii"],
        "base64": ["SetDataModeToBinary", "SetCompressorTypeToNone"],
        "base64-zlib": ["SetDataModeToBinary", "SetHeaderTypeToUInt64"],
        "appended-raw": ["EncodeAppendedDataOff", "SetCompressorTypeToNone", "SetByteOrderToBigEndian"],
        "appended-lz4": ["EncodeAppendedDataOff", "SetCompressorTypeToLZ4"],
        "appended-lzma": ["SetCompressorTypeToLZMA"],
        "version-5": ["SetFileTypeToBinary"],
    }.items():
        is_legacy = name == "version-5"
        writer = vtk.vtkUnstructuredGridWriter() if is_legacy else vtk.vtkXMLUnstructuredGridWriter()
        writer.SetFileName(f"mixed/{name}.{'vtk' if is_legacy else 'vtu'}")
        writer.SetInputData(reader.GetOutput())
        if not is_legacy:
            writer.SetBlockSize(512)
        for option in options:
            getattr(writer, option)()
        writer.Write()

    # SimVascular has a file for each boundary, with its own points in single precision.
    Path("mixed/faces").mkdir(exist_ok=True)
    selection = vtk.vtkThreshold()
    selection.SetInputData(reader.GetOutput())
    selection.SetInputArrayToProcess(0, 0, 0, vtk.vtkDataObject.FIELD_ASSOCIATION_CELLS, "CellEntityIds")
    selection.SetOutputPointsPrecision(vtk.vtkAlgorithm.SINGLE_PRECISION)
    for name, number in [("floor", 3), ("mantle", 4)]:
        selection.SetLowerThreshold(number)
        selection.SetUpperThreshold(number)
        surface = vtk.vtkDataSetSurfaceFilter()
        surface.SetInputConnection(selection.GetOutputPort())
        writer = vtk.vtkXMLPolyDataWriter()
        writer.SetFileName(f"mixed/faces/{name}.vtp")
        writer.SetInputConnection(surface.GetOutputPort())
        writer.Write()


def write_with_meshio():
    import meshio

    meshio.write("mixed/linear.xdmf", meshio.read("mixed/linear.msh"), data_format="XML")
    mesh = meshio.read("mixed/complete.msh")
    hexahedra = [block for block in mesh.cells if block.type == "hexahedron27"]
    meshio.write("mixed/hexahedra-27.vtu", meshio.Mesh(mesh.points, hexahedra))


def write_with_dolfin():
    """Each mesh is a unit square or cube. The region 1 is x < 0.5, and the boundary 3 is y = 0."""
    import dolfin

    kinds = dolfin.CellType.Type
    for name, mesh in {
        "triangles": dolfin.UnitSquareMesh(2, 2),
        "quadrilaterals": dolfin.UnitSquareMesh.create(2, 2, kinds.quadrilateral),
        "tetrahedra": dolfin.UnitCubeMesh(2, 1, 1),
        "hexahedra": dolfin.UnitCubeMesh.create(2, 1, 1, kinds.hexahedron),
    }.items():
        dimension = mesh.topology().dim()
        regions = dolfin.MeshFunction("size_t", mesh, dimension, 2)
        boundaries = dolfin.MeshFunction("size_t", mesh, dimension - 1, 0)
        for cell in dolfin.cells(mesh):
            regions[cell] = 1 if cell.midpoint().x() < 0.5 else 2
        for facet in dolfin.facets(mesh):
            boundaries[facet] = 3 if facet.midpoint().y() < 1e-9 else 0
        for suffix, content in [("", mesh), ("-regions", regions), ("-boundaries", boundaries)]:
            if name in ("triangles", "tetrahedra"):
                dolfin.File(f"dolfin/{name}{suffix}.xml{'.gz' if dimension == 3 else ''}") << content
        with dolfin.HDF5File(mesh.mpi_comm(), f"dolfin/{name}.h5", "w") as file:
            for group, content in [("mesh", mesh), ("domains", regions), ("boundaries", boundaries)]:
                file.write(content, group)
        if name == "tetrahedra":
            # This is the layout of dolfin-convert, which numbers the facets as this FEniCS does.
            values = "".join(f'<entity index="{i}" value="{value}"/>\n' for i, value in enumerate(boundaries.array()))
            text = f'<dolfin>\n<mesh_function type="uint" dim="2">\n{values}</mesh_function>\n</dolfin>\n'
            Path("dolfin/tetrahedra_facet_region.xml").write_text(text)


def write_with_openfoam():
    """Each mesh is the box from the origin to (2, 1, 0.5), with a patch `inlet` at x = 0."""
    for name, cells, sides, writing in [
        ("slab", "3 1 2", "empty", "writeFormat ascii;"),
        ("binary", "2 2 2", "wall", "writeFormat binary;"),
        ("polyhedra", "3 2 2", "wall", "writeFormat ascii; writeCompression on;"),
    ]:
        with tempfile.TemporaryDirectory() as case:
            system = Path(case, "system")
            system.mkdir()
            for file, text in {
                "controlDict": f"deltaT 1; writeInterval 1; writePrecision 15; {writing}",
                "fvSchemes": "divSchemes {} gradSchemes {} laplacianSchemes {}",
                "fvSolution": "",
                "blockMeshDict": "vertices ((0 0 0) (2 0 0) (2 1 0) (0 1 0) (0 0 0.5) (2 0 0.5) (2 1 0.5) (0 1 0.5));"
                f"blocks (hex (0 1 2 3 4 5 6 7) {'' if name == 'polyhedra' else 'water'} ({cells})"
                " simpleGrading (2 1 1));"
                f"boundary (inlet {{type patch; faces ((0 4 7 3));}}"
                f" sides {{type {sides}; faces ((0 1 5 4) (3 7 6 2));}});"
                "defaultPatch {name walls; type wall;}",
            }.items():
                (system / file).write_text(
                    f"FoamFile {{version 2.0; format ascii; class dictionary; object {file};}}\n{text}\n"
                )
            run("blockMesh", case)
            if name == "polyhedra":
                # Splitting some cells leaves hanging nodes on their neighbours.
                (system / "topoSetDict").write_text(
                    "FoamFile {version 2.0; format ascii; class dictionary; object topoSetDict;}\n"
                    "actions ({name fine; type cellSet; action new; source labelToCell; value (1);});"
                )
                run("topoSet", case)
                run("refineHexMesh fine -overwrite", case)
            shutil.rmtree(f"openfoam/{name}", ignore_errors=True)
            unused = shutil.ignore_patterns("sets", "*Level*", "level0*", "refinement*")
            shutil.copytree(Path(case, "constant/polyMesh"), f"openfoam/{name}", ignore=unused)


# Each program has its own HDF5 library, and so needs its own process.
for write in [write_with_gmsh, write_with_vtk, write_with_meshio, write_with_dolfin, write_with_openfoam]:
    process = multiprocessing.Process(target=write)
    process.start()
    process.join()
    assert process.exitcode == 0
