//! A matrix of all ranks that the primary rank factorises alone.
//!
//! The triangular solves of a small matrix gain little from more ranks, and those of a [`Factorisation`] are several times
//! faster than MUMPS's.

use crate::ranks::{GlobalSolver, HaloMessage, World};
use crate::{Communicator, Factorisation, Matrix, Singular};

pub struct Gathered {
    world: &'static dyn World,
    /// Only the primary rank has this.
    whole: Option<WholeMatrix>,
    /// The primary rank has a message for each other rank, and each of those has one for the primary rank.
    messages: Vec<HaloMessage>,
}

struct WholeMatrix {
    matrix: Matrix,
    /// Where each of the ranks' entries goes among the matrix's values.
    places: Vec<u32>,
    factors: Factorisation,
    vector: Vec<f64>,
}

impl Gathered {
    /// `blocks` has the block of elimination of each unknown that this rank owns. The other arguments are those of
    /// [`World::solver`].
    pub fn new(world: &'static dyn World, blocks: &[f64], rows: &[i32], columns: &[i32]) -> Self {
        let gather = |numbers: &[i32]| world.gather(&numbers.iter().map(|&number| number.into()).collect::<Vec<f64>>());
        let rows = gather(rows);
        let columns = gather(columns);
        let counts = world.gather(&[blocks.len() as f64]);
        let all_blocks = world.gather(blocks);
        if world.index() > 0 {
            let message = HaloMessage { rank: 0, outgoing: vec![0.0; blocks.len()], incoming: Vec::new() };
            return Self { world, whole: None, messages: vec![message] };
        }
        let message =
            |rank: usize| HaloMessage { rank, outgoing: Vec::new(), incoming: vec![0.0; counts[rank] as usize] };
        let whole = WholeMatrix::new(&all_blocks, &rows, &columns);
        Self { world, whole: Some(whole), messages: (1..counts.len()).map(message).collect() }
    }

    /// Sends the messages, and turns them round for the answer.
    fn exchange(&mut self) {
        self.world.exchange(&mut self.messages);
        for HaloMessage { outgoing, incoming, .. } in &mut self.messages {
            std::mem::swap(outgoing, incoming);
        }
    }
}

impl WholeMatrix {
    fn new(blocks: &[f64], rows: &[f64], columns: &[f64]) -> Self {
        let entries = || rows.iter().zip(columns).map(|(&row, &column)| (row as usize, column as usize));
        // A factorisation needs a symmetric pattern.
        let mut neighbours = vec![Vec::new(); blocks.len()];
        for (row, column) in entries() {
            neighbours[row].push(column as u32);
            neighbours[column].push(row as u32);
        }
        let mut starts = vec![0];
        let mut indices = Vec::new();
        for mut row in neighbours {
            row.sort_unstable();
            row.dedup();
            indices.extend(row);
            starts.push(indices.len());
        }
        let place = |(row, column): (usize, usize)| {
            starts[row] + indices[starts[row]..starts[row + 1]].partition_point(|&other| (other as usize) < column)
        };
        let places = entries().map(|entry| place(entry) as u32).collect();
        let values = vec![0.0; indices.len()];
        let matrix = Matrix::new((blocks.len(), blocks.len()), starts, indices, values);
        let factors = Factorisation::new(&matrix, &blocks.iter().map(|&block| block as u32).collect::<Vec<_>>());
        Self { matrix, places, factors, vector: Vec::with_capacity(blocks.len()) }
    }

    fn factorise(&mut self, values: &[f64]) -> Result<(), Singular> {
        let sums = self.matrix.data_mut();
        sums.fill(0.0);
        for (&place, value) in self.places.iter().zip(values) {
            sums[place as usize] += value;
        }
        self.factors.factorise(&self.matrix)
    }
}

impl GlobalSolver for Gathered {
    fn allow_half_precision(&mut self) {
        self.whole.iter_mut().for_each(|whole| whole.factors.allow_half_precision());
    }

    fn set_up(&mut self, values: &[f64]) -> Result<(), Singular> {
        let values = self.world.gather(values);
        let is_regular = self.whole.as_mut().is_none_or(|whole| whole.factorise(&values).is_ok());
        if Communicator(Some(self.world)).all(is_regular) { Ok(()) } else { Err(Singular) }
    }

    fn solve(&mut self, vector: &mut [f64]) {
        if self.whole.is_none() {
            self.messages[0].outgoing.copy_from_slice(vector);
        }
        self.exchange();
        if let Some(WholeMatrix { factors, vector: whole, .. }) = &mut self.whole {
            whole.clear();
            whole.extend_from_slice(vector);
            self.messages.iter().for_each(|message| whole.extend_from_slice(&message.outgoing));
            factors.solve(whole);
            let mut rest = &whole[..];
            let others = self.messages.iter_mut().map(|message| &mut message.outgoing[..]);
            for part in std::iter::once(&mut *vector).chain(others) {
                part.copy_from_slice(&rest[..part.len()]);
                rest = &rest[part.len()..];
            }
        }
        self.exchange();
        if self.whole.is_none() {
            vector.copy_from_slice(&self.messages[0].outgoing);
        }
    }
}
