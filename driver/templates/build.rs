//! Tells the crate where the tutorials are, so that it can build them into the binary.
//!
//! `cargo package` takes only what lies in a crate's own folder, so `tutorials` here is a symbolic link to the
//! repository's tutorials. A checkout without symbolic links, as on Windows, uses the link's target directly.

use std::path::Path;

fn main() {
    let folder = if Path::new("tutorials").is_dir() { "tutorials" } else { "../../tutorials" };
    println!("cargo::rustc-env=TUTORIALS_FOLDER={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}
