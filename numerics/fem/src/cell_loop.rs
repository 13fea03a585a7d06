//! The loop over cells. Threads take chunks of neighbouring cells, and each chunk sums into nodes of its own.
//! Those sums are added in the order of the chunks, whichever thread does it.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use robin_fsi_solvers::parallel;

use crate::Space;
use crate::element::{MAX_NODES, node_count};
use crate::fields::Fields;
use crate::kernel::{BatchNodes, CellMatrices, Cells, Local, Split};
use crate::lanes::{Lanes, MAX_LANES, in_lanes, lane_count};
use crate::physics::Physics;

const CELLS_PER_CHUNK: usize = 256;
const BATCHES_PER_GROUP: usize = 16;
const NODES_PER_PIECE: usize = 2048;
/// Where a node's sum of the pressure residual stands, after its vector components.
const PRESSURE: usize = 3;

struct Batch {
    /// The number in the space of each lane's cell.
    numbers: [u32; MAX_LANES],
    nodes: BatchNodes,
    /// The chunk's numbers of the same nodes. Lanes without a cell repeat one, and sum into a spare number.
    slots: [[u16; MAX_LANES]; MAX_NODES],
    cells: usize,
}

struct Chunk {
    /// The part of the mesh that all its cells belong to.
    part: usize,
    is_owned: bool,
    batches: Vec<Batch>,
    nodes: Vec<u32>,
    sums: Vec<[f64; 4]>,
    /// The last integral over the chunk's cells.
    integral: [f64; 3],
    /// The least volume ratio in the chunk's cells.
    least_ratio: f64,
}

pub struct CellLoop<const D: usize> {
    chunks: Vec<Chunk>,
    /// For each piece of the nodes, the chunks that touch it, and with which of their own.
    pieces: Vec<Vec<(usize, Range<usize>)>>,
    /// Room for the Jacobians of two groups of batches, which the first assembly fills.
    matrices: Mutex<[Vec<CellMatrices>; 2]>,
}

impl Chunk {
    fn new<const D: usize>(space: &Space<D>, cells: &[usize]) -> Self {
        let mut nodes: Vec<u32> = cells.iter().flat_map(|&cell| space.cell(cell)).copied().collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes.shrink_to_fit();
        let lanes = lane_count();
        let batches = cells.chunks(lanes).map(|cells| {
            let numbers = std::array::from_fn(|lane| *cells.get(lane).unwrap_or(&cells[0]) as u32);
            let mut batch = Batch { numbers, nodes: Default::default(), slots: Default::default(), cells: cells.len() };
            for lane in 0..lanes {
                for (local, &node) in space.cell(numbers[lane] as usize).iter().enumerate() {
                    batch.nodes[local][lane] = node;
                    batch.slots[local][lane] = nodes.partition_point(|&n| n < node || lane >= cells.len()) as u16;
                }
            }
            batch
        });
        Self {
            part: space.mesh.part(cells[0]),
            is_owned: space.owns_cell(cells[0]),
            batches: batches.collect(),
            sums: vec![[0.0; 4]; nodes.len() + 1],
            nodes,
            integral: [0.0; 3],
            least_ratio: 0.0,
        }
    }

    #[inline(always)]
    fn evaluate<V: Lanes, P: Physics<D>, const D: usize>(
        &mut self,
        zero: V,
        physics: &P,
        fields: &Fields<D>,
        unknown: Split<D>,
    ) {
        let physics = &physics.in_part(self.part);
        let fields = &fields.in_part(self.part);
        self.sums.fill([0.0; 4]);
        self.least_ratio = f64::MAX;
        for batch in &self.batches {
            let (residuals, least) = batch.gather::<V, P, D>(zero, fields, unknown).residuals(physics);
            self.least_ratio = self.least_ratio.min(least);
            batch.scatter(&residuals, P::HAS_PRESSURE, &mut self.sums);
        }
    }

    #[inline(always)]
    fn integrate<V: Lanes, P: Physics<D>, const D: usize>(
        &mut self,
        zero: V,
        physics: &P,
        fields: &Fields<D>,
        unknown: Split<D>,
    ) {
        let physics = &physics.in_part(self.part);
        let fields = &fields.in_part(self.part);
        (self.integral, self.least_ratio) = ([0.0; 3], f64::MAX);
        for batch in &self.batches {
            let (integrals, least) = batch.gather::<V, P, D>(zero, fields, unknown).integrals(physics);
            self.least_ratio = self.least_ratio.min(least);
            for i in 0..D {
                self.integral[i] += (0..batch.cells).map(|lane| integrals[i].lane(lane)).sum::<f64>();
            }
        }
    }

    #[inline(always)]
    fn multiply<V: Lanes, P: Physics<D>, const D: usize>(
        &mut self,
        zero: V,
        physics: &P,
        fields: &Fields<D>,
        [unknown, direction]: [Split<D>; 2],
    ) {
        let physics = &physics.in_part(self.part);
        let fields = &fields.in_part(self.part);
        self.sums.fill([0.0; 4]);
        for batch in &self.batches {
            let direction = Local::gather(zero, direction, &batch.nodes, P::HAS_PRESSURE);
            let products = batch.gather::<V, P, D>(zero, fields, unknown).products(physics, &direction);
            batch.scatter(&products, P::HAS_PRESSURE, &mut self.sums);
        }
    }
}

impl Batch {
    #[inline(always)]
    fn gather<V: Lanes, P: Physics<D>, const D: usize>(
        &self,
        zero: V,
        fields: &Fields<D>,
        unknown: Split<D>,
    ) -> Cells<V, D> {
        Cells::gather::<P>(zero, fields, unknown, &self.nodes, &self.numbers)
    }

    #[inline(always)]
    fn scatter<V: Lanes, const D: usize>(&self, local: &Local<V, D>, has_pressure: bool, sums: &mut [[f64; 4]]) {
        for node in 0..node_count(D) {
            for lane in 0..V::COUNT {
                let sum = &mut sums[self.slots[node][lane] as usize];
                for i in 0..D {
                    sum[i] += local.field.nodes[node][i].lane(lane);
                }
                if has_pressure && node <= D {
                    sum[PRESSURE] += local.pressure[node].lane(lane);
                }
            }
        }
    }
}

impl<const D: usize> CellLoop<D> {
    pub fn new(space: &Space<D>, cells: &[usize]) -> Self {
        let mut cells = cells.to_vec();
        let kind = |cell| (space.mesh.part(cell), space.owns_cell(cell));
        cells.sort_by_key(|&cell| kind(cell));
        let parts = cells.par_chunk_by(|&a, &b| kind(a) == kind(b));
        let chunks = parts.flat_map(|part| part.par_chunks(CELLS_PER_CHUNK * (D - 1)));
        let chunks: Vec<Chunk> = chunks.map(|cells| Chunk::new(space, cells)).collect();
        let mut pieces = vec![Vec::new(); space.nodes.len().div_ceil(NODES_PER_PIECE)];
        for (index, chunk) in chunks.iter().enumerate() {
            let piece = |node: u32| node as usize / NODES_PER_PIECE;
            let mut start = 0;
            for run in chunk.nodes.chunk_by(|&a, &b| piece(a) == piece(b)) {
                pieces[piece(run[0])].push((index, start..start + run.len()));
                start += run.len();
            }
        }
        Self { chunks, pieces, matrices: Mutex::default() }
    }

    /// The loop over the cells that touch any of these ascending `nodes`. It gives the whole residual at those nodes.
    pub fn around(space: &Space<D>, nodes: &[u32]) -> Self {
        let touches = |&cell: &usize| space.cell(cell).iter().any(|node| nodes.binary_search(node).is_ok());
        Self::new(space, &(0..space.cell_count()).filter(touches).collect::<Vec<_>>())
    }

    fn least_ratio(&self) -> f64 {
        self.chunks.iter().map(|chunk| chunk.least_ratio).fold(f64::MAX, f64::min)
    }

    /// Integrates the residual of `physics`. Returns the least volume ratio: not positive if anything is inverted.
    pub fn evaluate<P: Physics<D>>(&mut self, physics: &P, fields: &Fields<D>, unknown: Split<D>) -> f64 {
        let evaluate = |chunk: &mut Chunk| in_lanes!(zero => chunk.evaluate(zero, physics, fields, unknown));
        parallel::for_each(self.chunks.iter_mut(), evaluate);
        self.least_ratio()
    }

    /// The integral of each component of the flux's `value` over the owned cells, and the least volume ratio.
    pub fn integrate<P: Physics<D>>(&mut self, physics: &P, fields: &Fields<D>, unknown: Split<D>) -> ([f64; D], f64) {
        let integrate = |chunk: &mut Chunk| in_lanes!(zero => chunk.integrate(zero, physics, fields, unknown));
        parallel::for_each(self.chunks.iter_mut(), integrate);
        let owned = || self.chunks.iter().filter(|chunk| chunk.is_owned);
        (std::array::from_fn(|i| owned().map(|chunk| chunk.integral[i]).sum()), self.least_ratio())
    }

    /// Integrates the derivative of the residual in one `direction`, in place of the residual.
    pub(crate) fn multiply(
        &mut self,
        physics: &impl Physics<D>,
        fields: &Fields<D>,
        unknown: Split<D>,
        direction: Split<D>,
    ) {
        parallel::for_each(self.chunks.iter_mut(), |chunk| {
            in_lanes!(zero => chunk.multiply(zero, physics, fields, [unknown, direction]));
        });
    }

    /// The last residual of the vector field, in parts. A node may come several times.
    pub fn contributions(&self) -> impl Iterator<Item = (u32, [f64; D])> {
        let parts = self.chunks.iter().flat_map(|chunk| chunk.nodes.iter().zip(&chunk.sums));
        parts.map(|(&node, sum)| (node, std::array::from_fn(|i| sum[i])))
    }

    /// Adds the last residual to a vector of unknowns.
    pub fn add_to(&self, (field, pressure): (&mut [[f64; D]], &mut [f64])) {
        let pieces = field.chunks_mut(NODES_PER_PIECE).enumerate();
        parallel::for_each(pieces, |(piece, field)| {
            self.add_piece(piece, field, |value, sum| (0..D).for_each(|i| value[i] += sum[i]));
        });
        parallel::for_each(pressure.chunks_mut(NODES_PER_PIECE).enumerate(), |(piece, pressure)| {
            self.add_piece(piece, pressure, |value, sum| *value += sum[PRESSURE]);
        });
    }

    fn add_piece<T>(&self, piece: usize, values: &mut [T], add: impl Fn(&mut T, &[f64; 4])) {
        for (chunk, span) in &self.pieces[piece] {
            let Chunk { nodes, sums, .. } = &self.chunks[*chunk];
            for (&node, sum) in nodes[span.clone()].iter().zip(&sums[span.clone()]) {
                // The pressure ends with the vertices.
                let Some(value) = values.get_mut(node as usize % NODES_PER_PIECE) else { break };
                add(value, sum);
            }
        }
    }

    /// Calls `add` with the nodes, the Jacobians and the number of cells of each batch, in order. While one thread adds
    /// a group of batches, the others work out the next group.
    pub(crate) fn jacobians<P: Physics<D>>(
        &self,
        physics: &P,
        fields: &Fields<D>,
        unknown: Split<D>,
        mut add: impl FnMut(&BatchNodes, &CellMatrices, usize) + Send,
    ) {
        let [finished, next] = &mut *self.matrices.lock().unwrap_or_else(PoisonError::into_inner);
        for matrices in [&mut *finished, &mut *next] {
            matrices.resize_with(BATCHES_PER_GROUP, CellMatrices::zero);
        }
        let mut add_group = |group: &[Batch], matrices: &[CellMatrices]| {
            group.iter().zip(matrices).for_each(|(batch, matrices)| add(&batch.nodes, matrices, batch.cells));
        };
        let mut finished_group: &[Batch] = &[];
        for chunk in &self.chunks {
            let physics = &physics.in_part(chunk.part);
            let fields = &fields.in_part(chunk.part);
            let work_out = |(batch, matrices): (&Batch, &mut CellMatrices)| {
                in_lanes!(zero => batch.gather::<_, P, D>(zero, fields, unknown).jacobians(physics, matrices));
            };
            for group in chunk.batches.chunks(BATCHES_PER_GROUP) {
                rayon::join(
                    || add_group(finished_group, finished),
                    || group.par_iter().zip(&mut *next).with_max_len(1).for_each(work_out),
                );
                std::mem::swap(finished, next);
                finished_group = group;
            }
        }
        add_group(finished_group, finished);
    }
}
