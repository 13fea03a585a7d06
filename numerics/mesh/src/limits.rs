//! The largest meshes that the readers and the built-in mesher accept.

/// The largest number of cells. It keeps every index of nodes and unknowns within 32 bits.
pub const MAX_CELLS: usize = 10_000_000;

/// The size of the largest mesh file.
pub const MAX_FILE_BYTES: u64 = 2 << 30;
