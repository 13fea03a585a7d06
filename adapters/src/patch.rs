//! The meshes that a participant provides, where they are not simply its interface.

use crate::{Error, InterfaceMesh};

/// One of the meshes that a participant provides: a part of its interface, perhaps with vertices repeated.
#[derive(Debug, Clone, PartialEq)]
pub struct Patch {
    mesh: InterfaceMesh,
    /// For each vertex, the interface's vertex that it stands for, and its fraction of the force there.
    sources: Vec<(usize, f64)>,
    /// The number of components of a vector on the interface.
    width: usize,
}

impl Patch {
    /// All of `interface`.
    pub fn whole(interface: &InterfaceMesh) -> Self {
        let sources = (0..interface.vertex_count()).map(|vertex| (vertex, 1.0)).collect();
        Self { mesh: interface.clone(), sources, width: interface.dimensions() }
    }

    /// The part that `facets` cover, given as for [`InterfaceMesh::new`].
    pub fn part(interface: &InterfaceMesh, facets: &[usize]) -> Result<Self, Error> {
        let mut vertices = facets.to_vec();
        let width = interface.dimensions();
        vertices.sort_unstable();
        vertices.dedup();
        let coordinates = vertices.iter().filter_map(|&vertex| interface.coordinates().chunks(width).nth(vertex));
        let facets = facets.iter().map(|&vertex| vertices.partition_point(|&other| other < vertex)).collect();
        let mesh = InterfaceMesh::new(width, coordinates.flatten().copied().collect(), facets)?;
        Ok(Self { mesh, sources: vertices.into_iter().map(|vertex| (vertex, 1.0)).collect(), width })
    }

    /// This patch at the ascending `vertices` of the interface, as a patch of the interface that is
    /// [restricted](InterfaceMesh::restricted) to them.
    pub fn restricted(&self, vertices: &[usize]) -> Result<Self, Error> {
        let kept = |(own, &(source, share)): (usize, &(usize, f64))| {
            Some((own, (vertices.binary_search(&source).ok()?, share)))
        };
        let (own, sources): (Vec<_>, _) = self.sources.iter().enumerate().filter_map(kept).unzip();
        Ok(Self { mesh: self.mesh.restricted(&own)?, sources, width: self.width })
    }

    /// This 2D patch as the side of a 3D slab, from z = 0 to `thickness`.
    pub fn slab(&self, thickness: f64) -> Result<Self, Error> {
        let count = self.sources.len();
        let points = self.mesh.points();
        let coordinates =
            [0.0, thickness].iter().flat_map(|&z| points.iter().flat_map(move |&[x, y, _]| [x, y, z])).collect();
        let facets = self
            .mesh
            .facets()
            .flat_map(|edge| [edge[0], edge[1], edge[1] + count, edge[0], edge[1] + count, edge[0] + count]);
        let halves: Vec<_> = self.sources.iter().map(|&(vertex, share)| (vertex, share / 2.0)).collect();
        Ok(Self { mesh: InterfaceMesh::new(3, coordinates, facets.collect())?, sources: halves.repeat(2), width: 2 })
    }

    pub(crate) fn new(mesh: InterfaceMesh, sources: Vec<(usize, f64)>, width: usize) -> Self {
        Self { mesh, sources, width }
    }

    /// The patch's own vertices and facets.
    pub fn mesh(&self) -> &InterfaceMesh {
        &self.mesh
    }

    /// Calls `visit` with each component's index on the patch and on the interface, and its share.
    pub(crate) fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (vertex, &(source, share)) in self.sources.iter().enumerate() {
            (0..self.width).for_each(|k| visit(self.mesh.dimensions() * vertex + k, self.width * source + k, share));
        }
    }
}
