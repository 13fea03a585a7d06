//! The loop over cells. Threads take chunks of neighbouring cells, and each chunk sums into nodes of its own.
//! [`CellLoop::contributions`] is the one place where the sums of different chunks meet.

use fearless_simd::{Simd, SimdBase, f64x4};
use rayon::prelude::*;
use robin_fsi_solvers::vectorised;

use crate::Space;
use crate::element::{MAX_NODES, node_count};
use crate::kernel::{BatchNodes, CellMatrices, Cells, LANES, Local, MAX_UNKNOWNS, Split};
use crate::physics::{Fields, Physics};

const CELLS_PER_CHUNK: usize = 256;
/// Where a node's sum of the pressure residual stands, after its vector components.
const PRESSURE: usize = 3;

struct Batch {
    nodes: BatchNodes,
    /// The chunk's numbers of the same nodes. Lanes without a cell repeat one, and sum into a spare number.
    slots: [[u16; LANES]; MAX_NODES],
    cells: usize,
}

struct Chunk {
    /// The part of the mesh that all its cells belong to.
    part: usize,
    batches: Vec<Batch>,
    nodes: Vec<u32>,
    sums: Vec<[f64; 4]>,
}

pub struct CellLoop<const D: usize> {
    chunks: Vec<Chunk>,
}

impl Chunk {
    fn new<const D: usize>(space: &Space<D>, cells: &[usize]) -> Self {
        let mut nodes: Vec<u32> = cells.iter().flat_map(|&cell| space.cell(cell)).copied().collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes.shrink_to_fit();
        let batches = cells.chunks(LANES).map(|cells| {
            let mut batch = Batch { nodes: Default::default(), slots: Default::default(), cells: cells.len() };
            for lane in 0..LANES {
                for (local, &node) in space.cell(*cells.get(lane).unwrap_or(&cells[0])).iter().enumerate() {
                    batch.nodes[local][lane] = node;
                    batch.slots[local][lane] = nodes.partition_point(|&n| n < node || lane >= cells.len()) as u16;
                }
            }
            batch
        });
        Self {
            part: space.mesh.part(cells[0]),
            batches: batches.collect(),
            sums: vec![[0.0; 4]; nodes.len() + 1],
            nodes,
        }
    }

    #[inline(always)]
    fn evaluate<S: Simd, P: Physics<D>, const D: usize>(
        &mut self,
        simd: S,
        physics: &P,
        fields: &Fields<D>,
        unknown: Split<D>,
    ) -> f64 {
        let (physics, fields) = (&physics.in_part(self.part), &fields.in_part(self.part));
        self.sums.fill([0.0; 4]);
        let mut least_ratio = f64::MAX;
        for batch in &self.batches {
            let (residuals, least) = Cells::gather::<P>(simd, fields, unknown, &batch.nodes).residuals(physics);
            least_ratio = least_ratio.min(least);
            batch.scatter(&residuals, P::HAS_PRESSURE, &mut self.sums);
        }
        least_ratio
    }

    #[inline(always)]
    fn multiply<S: Simd, P: Physics<D>, const D: usize>(
        &mut self,
        simd: S,
        physics: &P,
        fields: &Fields<D>,
        [unknown, direction]: [Split<D>; 2],
    ) {
        let (physics, fields) = (&physics.in_part(self.part), &fields.in_part(self.part));
        self.sums.fill([0.0; 4]);
        for batch in &self.batches {
            let direction = Local::gather(simd, direction, &batch.nodes, P::HAS_PRESSURE);
            let products = Cells::gather::<P>(simd, fields, unknown, &batch.nodes).products(physics, &direction);
            batch.scatter(&products, P::HAS_PRESSURE, &mut self.sums);
        }
    }
}

impl Batch {
    #[inline(always)]
    fn scatter<S: Simd, const D: usize>(&self, local: &Local<f64x4<S>, D>, has_pressure: bool, sums: &mut [[f64; 4]]) {
        for node in 0..node_count(D) {
            for lane in 0..LANES {
                let sum = &mut sums[self.slots[node][lane] as usize];
                for i in 0..D {
                    sum[i] += local.field.nodes[node][i].as_array()[lane];
                }
                if has_pressure && node <= D {
                    sum[PRESSURE] += local.pressure[node].as_array()[lane];
                }
            }
        }
    }
}

impl<const D: usize> CellLoop<D> {
    pub fn new(space: &Space<D>, cells: &[usize]) -> Self {
        let mut cells = cells.to_vec();
        cells.sort_by_key(|&cell| space.mesh.part(cell));
        let parts = cells.par_chunk_by(|&a, &b| space.mesh.part(a) == space.mesh.part(b));
        let chunks = parts.flat_map(|part| part.par_chunks(CELLS_PER_CHUNK * (D - 1)));
        Self { chunks: chunks.map(|cells| Chunk::new(space, cells)).collect() }
    }

    /// Integrates the residual of `physics`. Returns the least volume ratio: not positive if anything is inverted.
    pub fn evaluate<P: Physics<D>>(&mut self, physics: &P, fields: &Fields<D>, unknown: Split<D>) -> f64 {
        let chunks = self.chunks.par_iter_mut().with_min_len(2);
        chunks
            .map(|chunk| vectorised!(simd => chunk.evaluate(simd, physics, fields, unknown)))
            .reduce(|| f64::MAX, f64::min)
    }

    /// Integrates the derivative of the residual in one `direction`, in place of the residual.
    pub(crate) fn multiply(
        &mut self,
        physics: &impl Physics<D>,
        fields: &Fields<D>,
        unknown: Split<D>,
        direction: Split<D>,
    ) {
        let chunks = self.chunks.par_iter_mut().with_min_len(2);
        chunks.for_each(|chunk| vectorised!(simd => chunk.multiply(simd, physics, fields, [unknown, direction])));
    }

    /// The last residual in parts: a node, its vector part and its pressure part. A node may come several times.
    pub fn contributions(&self) -> impl Iterator<Item = (usize, [f64; D], f64)> {
        let parts = self.chunks.iter().flat_map(|chunk| chunk.nodes.iter().zip(&chunk.sums));
        parts.map(|(&node, sum)| (node as usize, std::array::from_fn(|i| sum[i]), sum[PRESSURE]))
    }

    /// Adds the last residual to a vector of unknowns.
    pub fn add_to(&self, (field, pressure): (&mut [[f64; D]], &mut [f64])) {
        self.contributions().for_each(|(node, vector, scalar)| {
            (0..D).for_each(|i| field[node][i] += vector[i]);
            if let Some(sum) = pressure.get_mut(node) {
                *sum += scalar;
            }
        });
    }

    /// Calls `add` with the nodes, the Jacobians and the number of cells of each batch.
    pub(crate) fn jacobians<P: Physics<D>>(
        &self,
        physics: &P,
        fields: &Fields<D>,
        unknown: Split<D>,
        mut add: impl FnMut(&BatchNodes, &CellMatrices, usize),
    ) {
        let mut matrices = [[[0.0; LANES]; MAX_UNKNOWNS]; MAX_UNKNOWNS];
        for (part, batch) in self.chunks.iter().flat_map(|chunk| chunk.batches.iter().map(|batch| (chunk.part, batch)))
        {
            let (physics, fields) = (&physics.in_part(part), &fields.in_part(part));
            vectorised!(simd => Cells::gather::<P>(simd, fields, unknown, &batch.nodes).jacobians(physics, &mut matrices));
            add(&batch.nodes, &matrices, batch.cells);
        }
    }
}
