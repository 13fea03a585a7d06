//! Links PETSc, if it is one that `src/petsc/ffi.rs` describes.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "mpi")]
    if let Err(fault) = link_petsc() {
        println!("cargo::error=the feature `mpi` cannot be built: {}", fault.replace('\n', " "));
        println!("cargo::error=see docs/how-to/cluster.md; PKG_CONFIG_PATH must lead to PETSc.pc");
    }
}

#[cfg(feature = "mpi")]
fn link_petsc() -> Result<(), String> {
    let petsc = pkg_config::Config::new().atleast_version("3.18").probe("PETSc").map_err(|fault| fault.to_string())?;
    let read = |folder: &std::path::PathBuf| std::fs::read_to_string(folder.join("petscconf.h")).ok();
    let usual = "/usr/include".into();
    let header = petsc.include_paths.iter().chain([&usual]).find_map(read).ok_or("there is no petscconf.h")?;
    let wanted = [
        ("PETSC_USE_REAL_DOUBLE", true, "double precision"),
        ("PETSC_USE_COMPLEX", false, "real numbers"),
        ("PETSC_USE_64BIT_INDICES", false, "32-bit indices"),
        ("PETSC_HAVE_HYPRE", true, "hypre"),
        ("PETSC_HAVE_MUMPS", true, "MUMPS"),
    ];
    match wanted.iter().find(|(name, is_wanted, _)| header.contains(&format!("#define {name} ")) != *is_wanted) {
        Some((.., what)) => Err(format!("it needs a PETSc with {what}")),
        None => Ok(()),
    }
}
