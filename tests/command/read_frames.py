"""Opens each frame of a PVD file with VTK's reader, and prints its time, its volume and the number of its fields."""

import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

series = Path(sys.argv[1])
for frame in ElementTree.parse(series).iter("DataSet"):
    reader, integrals = vtkXMLGenericDataObjectReader(), vtkIntegrateAttributes()
    reader.SetFileName(str(series.with_name(frame.attrib["file"])))
    integrals.SetInputConnection(reader.GetOutputPort())
    integrals.Update()
    sums = integrals.GetOutput().GetCellData()
    volume = (sums.GetArray("Volume") or sums.GetArray("Area")).GetValue(0)
    print([float(frame.attrib["timestep"]), volume, reader.GetOutput().GetPointData().GetNumberOfArrays()])
