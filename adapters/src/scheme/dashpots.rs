//! The Robin exchange with a solid that knows nothing of it.
//!
//! A load `g` and dashpots of coefficient `L` per area are the Robin condition `L v + t = g`. So the fluid keeps both
//! sides' books. It keeps the solid's on the solid's own nodes, whose areas `A` are those of the dashpots. With `P` the
//! interpolation from those nodes to the fluid's, and `M` the fluid's mass matrix, the outgoing waves `h = L v - t` turn
//! into the incoming ones by
//!
//! ```text
//! (A + Pᵀ M P) u = A h_s + Pᵀ M h_f,    g_s = 2 u - h_s,    g_f = 2 P u - h_f
//! ```
//!
//! This keeps the waves' energy on any two meshes, and at rest gives `v_f = P v_s` and `A t_s = -Pᵀ M t_f`. The load must
//! be written before the solid's step is known, so `h_s` is one window older than `h_f`.
//!
//! On several ranks, each keeps all of the solid's books, and the first alone exchanges data with the solid.

use std::collections::HashMap;

use precice_config::{DataAccess, DirichletNeumannCoupling, Quantity};

use super::{SchemeState, read_finite};
use crate::algebra::{MassSolver, fill};
use crate::mapping::{Projection, distribute, interpolate};
use crate::{
    Condition, Coupler, CouplingDiagnostics, Error, Frame, InterfaceMesh, Participant, Patch, ReadTime, Scheme, Step,
};

/// The names of the solid's books in a checkpoint.
const LIST_NAMES: [&str; 5] = ["last_load", "load", "outgoing", "displacement", "work"];

/// A solid that reads forces, writes displacements, and has a dashpot at each interface node.
#[derive(Debug, Clone)]
pub struct DashpotSolid {
    /// The solid's interface nodes and faces.
    pub surface: InterfaceMesh,
    /// The area of each node.
    pub areas: Vec<f64>,
    /// The dashpots' coefficient per area.
    pub robin: f64,
    /// Whether it takes a step's load as the mean of both ends, as Newmark's and like methods do.
    pub averages_loads: bool,
    /// Whether it starts at rest and has no other loads, so that giving out energy shows that it has no dashpots.
    pub is_passive: bool,
}

/// The fluid's side of a `parallel-explicit` coupling with a [`DashpotSolid`].
#[derive(Debug, Clone)]
pub struct Dashpots {
    solid: DashpotSolid,
    /// The solid's nodes, with those behind each other in a slab merged if the fluid is 2D.
    wall: InterfaceMesh,
    /// The area of each entry of a field on the wall, in 2D per depth.
    areas: Vec<f64>,
    thickness: f64,
    patch: Patch,
    channels: [DataAccess; 2],
    projections: Vec<Projection>,
    relaxation: f64,
    solver: MassSolver,
    /// The load on the wall in the last window, in this one and in the next.
    loads: [Vec<f64>; 3],
    /// The Robin data that the fluid has last sent out, on the wall.
    outgoing: Vec<f64>,
    /// The wall's displacement.
    displacement: Vec<f64>,
    on_wall: Vec<f64>,
    /// The incoming Robin data on the fluid's interface.
    wave: Vec<f64>,
    mesh_displacement: Vec<f64>,
    on_fluid: [Vec<f64>; 3],
    on_patch: Vec<f64>,
    /// The work of the load, by its mean and by its end value, and what the dashpots must have taken of it.
    work: [f64; 3],
}

/// Merges the nodes of a slab's side that differ only in z. Returns each one's number in the plane too.
fn flatten(surface: &InterfaceMesh) -> Result<(InterfaceMesh, Vec<usize>), Error> {
    let points = surface.points();
    let mut known = HashMap::new();
    let mut coordinates = Vec::new();
    let grain = 1e-9 * points.iter().map(|&[x, y, _]| x.abs().max(y.abs())).fold(f64::MIN_POSITIVE, f64::max);
    let number = |&[x, y, _]: &[f64; 3]| {
        *known.entry([x, y].map(|c| (c / grain).round() as i64)).or_insert_with(|| {
            coordinates.extend([x, y]);
            coordinates.len() / 2 - 1
        })
    };
    let numbers: Vec<usize> = points.iter().map(number).collect();
    let sides = surface.facets().flat_map(|facet| (0..facet.len()).map(|i| [facet[i], facet[(i + 1) % facet.len()]]));
    let mut edges: Vec<[usize; 2]> = sides
        .map(|side| side.map(|end| numbers[end]))
        .filter(|[a, b]| a != b)
        .map(|[a, b]| [a.min(b), a.max(b)])
        .collect();
    edges.sort_unstable();
    edges.dedup();
    Ok((InterfaceMesh::new(2, coordinates, edges.into_flattened())?, numbers))
}

impl Dashpots {
    /// With the solid's older wave, this makes a round trip as long as in the exchange between two Robin solvers.
    pub const RELAXATION: f64 = 2.0 / 3.0;

    /// `thickness` is that of the solid, if the fluid is 2D, and else 1. `relaxation` is above 0 and at most 1.
    pub fn new(
        coupling: &DirichletNeumannCoupling,
        fluid: &InterfaceMesh,
        solid: DashpotSolid,
        thickness: f64,
        relaxation: f64,
    ) -> Result<Self, Error> {
        let channels = match (&coupling.reads[..], &coupling.writes[..], &coupling.member) {
            ([read], [write], member)
                if read.quantity == Quantity::Displacement
                    && write.quantity.is_load()
                    && !member.is_implicit
                    && member.is_parallel =>
            {
                [read.clone(), write.clone()]
            }
            _ => {
                let wanted = "dashpots need <coupling-scheme:parallel-explicit>, Displacement to read and Force or Stress to write";
                return Err(Error::Coupler(wanted.to_owned()));
            }
        };
        let width = fluid.dimensions();
        let count = solid.surface.vertex_count();
        if solid.areas.len() != count || solid.surface.dimensions() < coupling.member.dimensions.max(width) {
            return Err(Error::Coupler(
                "the dashpots are not those of a solid of the coupling's dimensions".to_owned(),
            ));
        }
        let (wall, numbers) =
            if width == 2 { flatten(&solid.surface)? } else { (solid.surface.clone(), (0..count).collect()) };
        fluid.check_covers(&wall)?;
        wall.check_covers(fluid)?;
        let mut areas = vec![0.0; wall.vertex_count()];
        numbers.iter().zip(&solid.areas).for_each(|(&number, area)| areas[number] += area / thickness);
        let patch = if coupling.member.dimensions == width {
            Patch::whole(&wall)
        } else {
            let sources =
                numbers.iter().zip(&solid.areas).map(|(&number, area)| (number, area / thickness / areas[number]));
            Patch::new(solid.surface.clone(), sources.collect(), width)
        };
        let projector = wall.projector();
        let on_wall = vec![0.0; wall.coordinates().len()];
        let on_fluid = vec![0.0; fluid.coordinates().len()];
        Ok(Self {
            solid,
            wall,
            solver: MassSolver::new(&areas, width),
            areas: areas.iter().flat_map(|&area| std::iter::repeat_n(area, width)).collect(),
            thickness,
            on_patch: vec![0.0; patch.mesh().coordinates().len()],
            patch,
            channels,
            projections: fluid.points().into_iter().filter_map(|point| projector.project(point)).collect(),
            relaxation,
            loads: [(); 3].map(|()| on_wall.clone()),
            outgoing: on_wall.clone(),
            displacement: on_wall.clone(),
            on_wall,
            wave: on_fluid.clone(),
            mesh_displacement: on_fluid.clone(),
            on_fluid: [(); 3].map(|()| on_fluid.clone()),
            work: [0.0; 3],
        })
    }

    /// The mesh for the fluid to provide. It is the solid's own, so that any mapping leaves the data as they are.
    pub fn mesh(&self) -> &InterfaceMesh {
        self.patch.mesh()
    }

    /// This scheme for one of several ranks, which owns the vertices of `own`. It must have been made for the fluid's whole
    /// interface. Only the rank that `is_first` provides the solid's nodes.
    pub fn on_rank(mut self, own: &InterfaceMesh, is_first: bool) -> Result<Self, Error> {
        let projector = self.wall.projector();
        self.projections = own.points().into_iter().filter_map(|point| projector.project(point)).collect();
        for field in self.on_fluid.iter_mut().chain([&mut self.wave, &mut self.mesh_displacement]) {
            field.resize(own.coordinates().len(), 0.0);
        }
        if !is_first {
            self.patch = self.patch.restricted(&[])?;
            self.on_patch.clear();
        }
        Ok(self)
    }

    /// Writes the load with this index in `loads`.
    fn send(&mut self, coupler: &mut dyn Coupler, index: usize) -> Result<(), Error> {
        let DataAccess { mesh, data, quantity, .. } = &self.channels[1];
        self.on_patch.fill(0.0);
        self.patch.for_each(|own, entry, share| {
            let area = if *quantity == Quantity::Force { share * self.areas[entry] * self.thickness } else { 1.0 };
            self.on_patch[own] = area * self.loads[index][entry];
        });
        coupler.write(*mesh, data, &self.on_patch)
    }

    /// Reads the displacement into `on_wall`.
    fn receive(&mut self, coupler: &mut dyn Coupler) -> Result<(), Error> {
        read_finite(coupler, self.channels[0].mesh, &self.channels[0].data, ReadTime::Start, &mut self.on_patch)?;
        self.on_wall.fill(0.0);
        self.patch.for_each(|own, entry, share| self.on_wall[entry] += share * self.on_patch[own]);
        coupler.ranks().sum(&mut self.on_wall);
        interpolate(&self.projections, &self.on_wall, &mut self.mesh_displacement);
        Ok(())
    }

    /// Works out the wave that the solid sent in a window of length `size`, from its new displacement.
    fn keep_books(&mut self, size: f64) -> Result<(), Error> {
        let [earlier, load, _] = &self.loads;
        let robin = self.solid.robin;
        for i in 0..self.outgoing.len() {
            let moved = self.on_wall[i] - self.displacement[i];
            let mean = (earlier[i] + load[i]) / 2.0;
            self.outgoing[i] = 2.0 * robin * moved / size - if self.solid.averages_loads { mean } else { load[i] };
            for (work, force) in self.work.iter_mut().zip([mean, load[i], robin * moved / size]) {
                *work += self.areas[i] * force * moved;
            }
        }
        self.displacement.copy_from_slice(&self.on_wall);
        self.loads.rotate_left(1);
        let [by_mean, by_end, damped] = self.work;
        // The margin is for integrators that take the load in neither way.
        if self.solid.is_passive && by_mean.max(by_end) < 0.95 * damped { Err(Error::NoDashpots) } else { Ok(()) }
    }
}

impl<P: Participant + ?Sized> Scheme<P> for Dashpots {
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        coupler.initialize()?;
        self.receive(coupler)?;
        self.displacement.copy_from_slice(&self.on_wall);
        participant.start_displaced(&self.mesh_displacement);
        let traction = participant.initial_traction();
        participant.velocity(&mut self.on_fluid[0]);
        fill(&mut self.wave, |i| self.solid.robin * self.on_fluid[0][i] + traction[i]);
        Ok(())
    }

    fn resume(&mut self, _: &P, coupler: &mut dyn Coupler, memory: &SchemeState) -> Result<(), Error> {
        let misfit = || {
            let help = "restart with the dashpots that the run had";
            Error::Coupler(format!("this checkpoint is not of a run with these dashpots\nhelp: {help}"))
        };
        if memory.numbers.get("dashpot_robin") != Some(&self.solid.robin) {
            return Err(misfit());
        }
        let [last_load, load, _] = &mut self.loads;
        let lists = [&mut last_load[..], load, &mut self.outgoing, &mut self.displacement, &mut self.work];
        for (name, values) in LIST_NAMES.into_iter().zip(lists) {
            values
                .copy_from_slice(memory.lists.get(name).filter(|kept| kept.len() == values.len()).ok_or_else(misfit)?);
        }
        let wave = memory.field("wave", self.wave.len()).ok_or_else(misfit)?;
        self.wave.copy_from_slice(wave);
        interpolate(&self.projections, &self.displacement, &mut self.mesh_displacement);
        self.send(coupler, 1)?;
        coupler.initialize()
    }

    fn memory(&self) -> Option<SchemeState> {
        let [last_load, load, _] = &self.loads;
        let lists = [&last_load[..], load, &self.outgoing, &self.displacement, &self.work];
        Some(SchemeState {
            numbers: [("dashpot_robin".to_owned(), self.solid.robin)].into(),
            fields: [("wave".to_owned(), self.wave.clone())].into(),
            lists: LIST_NAMES.iter().zip(lists).map(|(&name, values)| (name.to_owned(), values.to_vec())).collect(),
        })
    }

    fn read(&mut self, _: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        Ok(Condition::Robin {
            coefficient: self.solid.robin,
            wave: &self.wave,
            displacement: Some(&self.mesh_displacement),
        })
    }

    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        let Self { areas, projections, on_wall: u, on_fluid: [h_f, field, sums], outgoing: h_s, wave, .. } = self;
        participant.velocity(field);
        fill(h_f, |i| 2.0 * self.solid.robin * field[i] - wave[i]);
        let ranks = coupler.ranks();
        // Sets `total` to `A on_wall + Pᵀ M on_fluid`.
        let mut add_sides = |on_wall: &[f64], on_fluid: &[f64], total: &mut [f64]| {
            participant.integrate(Frame::Reference, on_fluid, sums);
            total.fill(0.0);
            distribute(projections, sums, total);
            ranks.sum(total);
            (0..total.len()).for_each(|i| total[i] += areas[i] * on_wall[i]);
        };
        add_sides(h_s, h_f, u);
        let multiply = |u: &[f64], product: &mut [f64]| {
            interpolate(projections, u, field);
            add_sides(u, field, product);
        };
        // All ranks have the whole of each vector.
        self.solver.solve(&robin_fsi_algebra::SingleRank, multiply, u);
        interpolate(projections, u, field);

        let [_, load, next] = &mut self.loads;
        let omega = self.relaxation;
        fill(next, |i| (1.0 - omega) * load[i] + omega * (2.0 * u[i] - h_s[i]));
        (0..wave.len()).for_each(|i| wave[i] = (1.0 - omega) * wave[i] + omega * (2.0 * field[i] - h_f[i]));
        self.send(coupler, 2)
    }

    fn complete(&mut self, _: &P, coupler: &mut dyn Coupler, step: Step) -> Result<Option<CouplingDiagnostics>, Error> {
        self.receive(coupler)?;
        self.keep_books(step.size).map(|()| None)
    }

    fn robin(&self) -> Option<f64> {
        Some(self.solid.robin)
    }
}
