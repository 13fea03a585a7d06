"""Runs four steps of the 3D beam with the paper's code, on one MPI rank for each participant.

other_solvers.py starts this script in a folder with the meshes. Its argument is a checkout of the paper's code.
"""

import importlib
import sys

import dolfin

# The names of these settings are those that the paper's code expects.
SETTINGS = {
    "rho_f": 1000.0,
    "mu_f": 1.0,
    "rho_s": 1000.0,
    "mu_s": 2e6,
    "lambda_s": 8e6,
    "Structure_Type": "Nonlinear",
    "L_1": 4500.0,
    "L_2": 4500.0,
    "dt": 1e-3,
    "T": 3.5e-3,
    "recompute": 4,
    "skip": 1000,
    "path_f": "fluid.xdmf",
    "boundary_f": "fluid-markers.xdmf",
    "path_s": "solid.xdmf",
    "boundary_s": "solid-markers.xdmf",
}

sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
world = dolfin.MPI.comm_world
if world.rank == 0:
    importlib.import_module("Fluid").Fluid_Solver(world.Split(0), world, 0, 1, SETTINGS)
else:
    importlib.import_module("Structure").Nonlinear_Structure_Solver(world.Split(1), world, 0, SETTINGS)
