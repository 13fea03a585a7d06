//! The mesh formats, on files that the programs themselves wrote. `meshes/write.py` says how.

mod damage;
mod decks;
mod gmsh;
mod programs;
mod splitting;
mod support;
mod xdmf;
