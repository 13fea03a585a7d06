//! One array of numbers of an XDMF file, which stands in the XML itself or in an HDF5 file beside it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result, read_bytes};

use crate::limits::{MAX_CELLS, MAX_FILE_BYTES};

/// A quadratic tetrahedron has ten nodes, so no array of a mesh needs more numbers than this.
const MAX_VALUES: u64 = 10 * MAX_CELLS as u64;

/// Deflate packs at most about a thousand bytes into one.
const MAX_COMPRESSION: u64 = 1100;

/// A `<DataItem>`, whose numbers are read only when `values` is called.
#[derive(Default)]
pub struct DataItem {
    file: PathBuf,
    line: usize,
    /// The type that the parent element states, or the name of an `<Attribute>`.
    pub kind: String,
    pub format: String,
    pub dimensions: String,
    pub text: String,
}

impl DataItem {
    /// An empty item at this line of `file`.
    pub fn at(file: &Path, line: usize) -> Self {
        Self { file: file.to_owned(), line, ..Self::default() }
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.error_without_help(message).help("the file is cut short or damaged: write it again")
    }

    fn error_without_help(&self, message: impl Display) -> Error {
        Error::in_file(&self.file, format!("line {}: {message}", self.line))
    }

    /// The item's numbers, which must make whole rows of `width`.
    pub fn values(&self, width: usize) -> Result<Vec<f64>> {
        let count = match self.declared_count() {
            Some(count) if count % width as u64 == 0 && count <= MAX_VALUES => count,
            _ => {
                let message = format!("Dimensions=\"{}\" are not rows of {width}, or too many", self.dimensions);
                return Err(self.error(message));
            }
        };
        let values = match self.format.as_str() {
            "HDF" => self.read_hdf5(count)?,
            "XML" | "" => self.read_text()?,
            other => {
                let error = self.error(format!("Format=\"{other}\" is not supported"));
                return Err(error.help("write the data as HDF or XML"));
            }
        };
        if values.len() as u64 != count {
            return Err(self.error(format!("there are {} numbers, not {count}", values.len())));
        }
        Ok(values)
    }

    /// The product of the item's dimensions.
    fn declared_count(&self) -> Option<u64> {
        let mut count = 1_u64;
        for size in self.dimensions.split_whitespace() {
            count = count.checked_mul(size.parse().ok()?)?;
        }
        Some(count)
    }

    fn read_text(&self) -> Result<Vec<f64>> {
        let parse = |word: &str| word.parse().map_err(|_| self.error(format!("`{word:.24}` is not a number")));
        self.text.split_whitespace().map(parse).collect()
    }

    fn read_hdf5(&self, count: u64) -> Result<Vec<f64>> {
        let (file, name) = self.text.trim().rsplit_once(':').ok_or_else(|| self.error("expected FILE.h5:/DATASET"))?;
        let path = self.file.with_file_name("").join(file);
        let bytes = read_bytes(&path, MAX_FILE_BYTES).map_err(|cause| self.error_without_help(cause))?;
        let fault = |cause: &dyn Display| self.error(format!("{}, dataset {name}: {cause}", path.display()));

        // A number takes at least four bytes. A count that the file cannot hold is wrong, and is not allocated.
        let fits_the_file = count <= MAX_COMPRESSION * bytes.len() as u64 / 4;
        let file = hdf5_pure::File::from_bytes(bytes).map_err(|cause| fault(&cause))?;
        let dataset = file.dataset(name.trim_start_matches('/')).map_err(|cause| fault(&cause))?;
        let shape = dataset.shape().map_err(|cause| fault(&cause))?;
        let stored_count = shape.iter().try_fold(1_u64, |product, &size| product.checked_mul(size));
        if !fits_the_file || stored_count != Some(count) {
            let dimensions = &self.dimensions;
            let cause = format!("its shape {shape:?} does not fit Dimensions=\"{dimensions}\" and the file's size");
            return Err(fault(&cause));
        }
        dataset.read_f64().map_err(|cause| fault(&cause))
    }
}
