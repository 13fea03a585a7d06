//! The traction where a wall meets the interface.
//!
//! No equation sets the traction at a vertex whose velocity both sides prescribe. It keeps its first value, and its
//! neighbours make up for that with wiggles as large as the pressure. They cancel between matching meshes. Between
//! others they do not, and would cost the solution an order. And an accelerator would drive such a traction to any
//! size. So the fluid moves it toward that of its neighbours, by a change that puts no load on any free vertex.

use crate::algebra::{MassSolver, add_scaled};
use crate::{Frame, Participant};

/// The neighbours answer a change by moving the other way, so a whole step would overshoot.
const STEP: f64 = 0.6;

#[derive(Debug, Clone)]
pub struct Rim {
    /// Each held entry of a field, with the free entries next to it.
    held: Vec<(usize, Vec<usize>)>,
    solver: MassSolver,
    change: Vec<f64>,
    answer: Vec<f64>,
}

impl Rim {
    pub fn new<P: Participant + ?Sized>(participant: &P) -> Option<Self> {
        let (mesh, entries) = (participant.interface(), participant.held());
        let (width, mut solver) = (mesh.dimensions(), MassSolver::new(mesh.areas(), mesh.dimensions()));
        entries.iter().for_each(|&entry| solver.reciprocals[entry] = 0.0);
        let mut neighbours = vec![Vec::new(); mesh.vertex_count()];
        mesh.facets().for_each(|facet| facet.iter().for_each(|&vertex| neighbours[vertex].extend_from_slice(facet)));
        let with_free_neighbours = |entry: usize| {
            let around = neighbours[entry / width].iter().map(|vertex| width * vertex + entry % width);
            (entry, around.filter(|&other| solver.reciprocals[other] > 0.0).collect::<Vec<_>>())
        };
        let held: Vec<_> = entries.into_iter().map(with_free_neighbours).filter(|held| !held.1.is_empty()).collect();
        let field = vec![0.0; mesh.coordinates().len()];
        (!held.is_empty()).then(|| Self { held, solver, change: field.clone(), answer: field })
    }

    pub fn smooth<P: Participant + ?Sized>(&mut self, participant: &P, traction: &mut [f64]) {
        for (entry, around) in &self.held {
            let mean = around.iter().map(|&other| traction[other]).sum::<f64>() / around.len() as f64;
            self.change[*entry] = STEP * (mean - traction[*entry]);
        }
        let integrate = |field: &[f64], sums: &mut [f64]| participant.integrate(Frame::Reference, field, sums);
        integrate(&self.change, &mut self.answer);
        self.solver.solve(integrate, &mut self.answer);
        add_scaled(traction, 1.0, &self.change);
        add_scaled(traction, -1.0, &self.answer);
    }
}
