"""Reads what the host `vtk_output` writes with VTK's own reader. Usage: check_vtk.py HOST."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet, vtkStructuredGrid
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader

NAMES = ("flow", "a:b \"é\" <&> 'x'.1", "line\nbreak")
CELLS = (60 * 30, 32 * 28)
# The host wrote 0.25 and 0.375 too, and then rolled back.
TIMES = [0.0, 0.125, 0.1875]


def require(holds: bool, what: str) -> None:
    if not holds:
        raise SystemExit(f"failed: {what}")


def read(path: Path) -> vtkMultiBlockDataSet:
    reader = vtkXMLMultiBlockDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    blocks: vtkMultiBlockDataSet = reader.GetOutput()
    require(blocks.GetNumberOfBlocks() == len(CELLS), f"{path} has every block")
    return blocks


def check_cells(grid: vtkStructuredGrid) -> tuple[list[int], float]:
    """Compare each cell with the shear flow u = y; return the roles and the weighted area."""
    data = grid.GetCellData()
    roles, area = [], 0.0
    for cell in range(grid.GetNumberOfCells()):
        role = int(data.GetArray("role").GetTuple1(cell))
        roles.append(role)
        require(bool(grid.IsCellVisible(cell)) == (role != 0), "holes alone are hidden")
        if role == 0:
            continue
        left, right, bottom, top, _, _ = grid.GetCell(cell).GetBounds()
        u, v, w = data.GetArray("velocity").GetTuple3(cell)
        require(abs(u - (bottom + top) / 2) + abs(v) + abs(w) < 1e-9, "the velocity is (y, 0, 0)")
        require(abs(data.GetArray("vorticity").GetTuple1(cell) + 1) < 1e-7, "the vorticity is -1")
        require(abs(data.GetArray("pressure").GetTuple1(cell)) < 1e-9, "the pressure is 0")
        area += data.GetArray("weight").GetTuple1(cell) * (right - left) * (top - bottom)
    return roles, area


def check_frame(path: Path, time: float) -> list[int]:
    ElementTree.parse(path)
    blocks = read(path)
    roles, area = [], 0.0
    for block, cells in enumerate(CELLS):
        grid = vtkStructuredGrid.SafeDownCast(blocks.GetBlock(block))
        require(grid is not None and grid.GetNumberOfCells() == cells, f"{path} has all cells")
        stamp = grid.GetFieldData().GetArray("TimeValue").GetTuple1(0)
        require(stamp == time, f"{path} holds the time {time}")
        block_roles, block_area = check_cells(grid)
        roles += block_roles
        area += block_area
    require(abs(grid.GetBounds()[0] - (0.4 + 0.5 * time)) < 1e-12, "the block has moved")
    require(0 in roles, "there are holes")
    require(abs(area / 2 - 1) < 0.01, f"the weighted cells fill the channel, not {area} of 2")
    return roles


def check(host: str, stem: Path) -> None:
    # The second run finds the series of the first, like a restarted program.
    for _ in range(2):
        output = subprocess.run([host, stem], check=True, stdout=subprocess.PIPE).stdout
    counts = json.loads(output.splitlines()[-1])
    roles = check_frame(Path(f"{stem}.vtm"), TIMES[-1])
    require(roles.count(1) == counts["field_cells"], "the field cells are the solver's")
    require(roles.count(-1) == counts["fringe_cells"], "the fringe cells are the solver's")
    frames = [entry.attrib for entry in ElementTree.parse(f"{stem}.pvd").iter("DataSet")]
    require([float(frame["timestep"]) for frame in frames] == TIMES, f"the series is at {TIMES}")
    for frame, time in zip(frames, TIMES, strict=True):
        check_frame(stem.parent / frame["file"], time)


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="chimflow <&é> ") as folder:
        for name in NAMES:
            check(sys.argv[1], Path(folder) / name)
        for path in Path(folder).rglob("*.vts"):
            ElementTree.parse(path)
    print(f"VTK's reader agrees with the solver under {len(NAMES)} names")


if __name__ == "__main__":
    main()
