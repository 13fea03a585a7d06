//! The cell types and array names that the writer and the reader of frames share.

/// VTK's number for a triangle with six nodes.
pub const QUADRATIC_TRIANGLE: u8 = 22;
/// VTK's number for a tetrahedron with ten nodes.
pub const QUADRATIC_TETRAHEDRON: u8 = 24;
/// In a rank's piece, this array gives the number that each node has in the whole mesh.
pub const GLOBAL_NODE_NUMBERS: &str = "node";
