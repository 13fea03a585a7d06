//! The list of mesh formats, from which `MeshSettings::read` takes the first that recognises the file.
//!
//! To add a format, write a module in this folder with a type that implements `MeshFormat`, and add it to the list below.
//! `dolfin_hdf5.rs` is a short example.

pub use self::vtk::add_faces;
use crate::format::MeshFormat;

/// Declares each module and lists its format.
macro_rules! mesh_formats {
    ($($module:ident::$format:ident,)+) => {
        $(mod $module;)+
        pub const FORMATS: &[&dyn MeshFormat] = &[$(&$module::$format),+];
    };
}

mesh_formats! {
    dolfin_hdf5::DolfinHdf5,
    vtk::Vtk,
    gmsh::Gmsh,
    xdmf::Xdmf,
    dolfin_xml::DolfinXml,
    openfoam::OpenFoam,
    abaqus::Abaqus,
}
