//! The largest meshes that the readers and the built-in mesher accept.

/// The largest number of cells. It keeps every index of nodes and unknowns within 32 bits.
pub const MAX_CELLS: usize = 10_000_000;

/// The size of the largest mesh file.
pub const MAX_FILE_BYTES: u64 = 2 << 30;

/// A quadratic tetrahedron is listed by its type and its ten nodes, so no array of a mesh needs more numbers than this.
pub const MAX_VALUES: u64 = 11 * MAX_CELLS as u64;

/// Deflate packs at most about a thousand bytes into one.
pub const MAX_COMPRESSION: u64 = 1100;
