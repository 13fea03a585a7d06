//! One array of numbers of an XDMF file, which stands in the XML itself or in an HDF5 file beside it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result};

use crate::files::damaged;
use crate::hdf5::Hdf5File;
use crate::limits::MAX_VALUES;
use crate::xml::parse_numbers;

/// A `<DataItem>`, whose numbers are read only when `values` is called.
#[derive(Default)]
pub struct DataItem {
    pub file: PathBuf,
    line: usize,
    /// The type that the parent element states, or the name of an `<Attribute>`.
    pub kind: String,
    pub format: String,
    pub dimensions: String,
    pub text: String,
}

impl DataItem {
    /// An empty item of this `kind`, at this line of `file`.
    pub fn at(file: &Path, line: usize, kind: String) -> Self {
        Self { file: file.to_owned(), line, kind, ..Self::default() }
    }

    pub fn error(&self, message: impl Display) -> Error {
        damaged(&self.file, format!("line {}: {message}", self.line))
    }

    pub fn values(&self) -> Result<Vec<f64>> {
        let dimensions = &self.dimensions;
        let Some(count) = self.declared_count().filter(|&count| count <= MAX_VALUES) else {
            return Err(self.error(format!("Dimensions=\"{dimensions:.40}\" are no counts, or too many")));
        };
        let values = match self.format.as_str() {
            "HDF" => self.read_hdf5()?,
            "XML" | "" => parse_numbers(&self.text).map_err(|message| self.error(message))?,
            other => {
                let error = self.error(format!("Format=\"{other:.40}\" is not supported"));
                return Err(error.help("write the data as HDF or XML"));
            }
        };
        if values.len() as u64 != count {
            return Err(
                self.error(format!("an array of {} numbers does not fit Dimensions=\"{dimensions}\"", values.len()))
            );
        }
        Ok(values)
    }

    /// The number of components of each value of an attribute.
    pub fn width(&self) -> usize {
        self.dimensions.split_whitespace().skip(1).filter_map(|size| size.parse().ok()).fold(1, usize::saturating_mul)
    }

    /// The product of the item's dimensions.
    pub fn declared_count(&self) -> Option<u64> {
        self.dimensions.split_whitespace().try_fold(1_u64, |count, size| count.checked_mul(size.parse().ok()?))
    }

    fn read_hdf5(&self) -> Result<Vec<f64>> {
        let (file, name) = self.text.trim().rsplit_once(':').ok_or_else(|| self.error("expected FILE.h5:/DATASET"))?;
        let dataset = Hdf5File::open(&self.file.with_file_name("").join(file)).and_then(|file| file.read(name));
        Ok(dataset.map_err(|cause| Error::in_file(&self.file, format!("line {}: {cause}", self.line)))?.values)
    }
}
