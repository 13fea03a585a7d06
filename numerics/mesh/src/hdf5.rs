//! Reads the datasets of an HDF5 file, for the XDMF and the DOLFIN formats.

use std::path::{Path, PathBuf};

use robin_fsi_input::{Result, read_bytes};

use crate::files::damaged;
use crate::limits::{MAX_COMPRESSION, MAX_FILE_BYTES, MAX_VALUES};

pub const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
/// No more groups than this are searched. The limit also ends a loop of links.
const MAX_GROUPS: usize = 1000;

pub struct Hdf5File {
    path: PathBuf,
    file: hdf5_pure::File,
    size: u64,
}

/// The numbers of a dataset, row by row.
pub struct Dataset {
    pub values: Vec<f64>,
    /// The number of columns.
    pub width: usize,
}

impl Hdf5File {
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = read_bytes(path, MAX_FILE_BYTES)?;
        let size = bytes.len() as u64;
        let file = hdf5_pure::File::from_bytes(bytes).map_err(|cause| damaged(path, cause))?;
        Ok(Self { path: path.to_owned(), file, size })
    }

    pub fn read(&self, name: &str) -> Result<Dataset> {
        let fault = |cause: &dyn std::fmt::Display| damaged(&self.path, format!("dataset {name}: {cause}"));
        let dataset = self.file.dataset(name.trim_start_matches('/')).map_err(|cause| fault(&cause))?;
        let shape = dataset.shape().map_err(|cause| fault(&cause))?;
        // A count that the file cannot hold is wrong, and is not allocated.
        let count = shape.iter().try_fold(1_u64, |product, &size| product.checked_mul(size));
        if count.is_none_or(|count| count > MAX_VALUES.min(MAX_COMPRESSION * self.size / 4)) {
            return Err(fault(&format!("its shape {shape:?} does not fit the file's size")));
        }
        let values = dataset.read_f64().map_err(|cause| fault(&cause))?;
        Ok(Dataset { values, width: shape.get(1).map_or(1, |&width| width as usize) })
    }

    /// The path of each group, with the names of its datasets. Parents come before their children.
    pub fn groups(&self) -> Result<Vec<(String, Vec<String>)>> {
        let fault = |cause| damaged(&self.path, cause);
        let mut groups = vec![(String::new(), self.file.root())];
        let mut found = Vec::new();
        while let Some((path, group)) = groups.get(found.len()).filter(|_| found.len() < MAX_GROUPS) {
            found.push((path.clone(), group.datasets().map_err(fault)?));
            let mut children = Vec::new();
            for name in group.groups().map_err(fault)?.into_iter().take(MAX_GROUPS) {
                children.push((format!("{path}/{name}"), group.group(&name).map_err(fault)?));
            }
            groups.extend(children);
        }
        Ok(found)
    }
}
