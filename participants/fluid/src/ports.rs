//! The fluid's boundaries, with the conditions that only it has.

use robin_fsi_common::{Boundaries, InterfaceMode, Motion, Region, Stepper};
use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{Opening, Space, Surface};
use robin_fsi_input::Result;
use robin_fsi_mesh::Facet;
use robin_fsi_mesh::point::show;

use crate::inflow::Inflow;
use crate::mesh_motion::Slides;
use crate::settings::{Boundary, FluidSettings};
use crate::windkessel::Windkessel;

#[derive(Default)]
pub struct Ports<const D: usize> {
    /// Every boundary that the fluid may cross.
    pub open: Vec<(String, Vec<Facet>)>,
    pub walls: Vec<Facet>,
    pub slides: Slides,
    /// The places in `open` of the boundaries that have a load and no `backflow`.
    unguarded: Vec<usize>,
    inflows: Vec<Inflow<D>>,
    /// Each with its place in `open`, in the order of the problem's outlets and drags.
    windkessels: Vec<(usize, Windkessel)>,
    backflows: Vec<(usize, f64)>,
    /// Whether the velocity that says where fluid flows back is extrapolated, to keep second order.
    extrapolates: bool,
    /// A steady solve has no last step to say so, and finds this velocity by iteration.
    steady_velocity: Option<Vec<[f64; D]>>,
    pressures: Vec<f64>,
}

impl<const D: usize> Ports<D> {
    pub fn new(region: &Region<D>, settings: &FluidSettings, mode: InterfaceMode) -> (Self, Boundaries<D>) {
        let (space, mut boundaries) = (&*region.space, Boundaries::default());
        let add = |(name, table): (&String, _)| {
            Some((name.clone(), table, region.note(boundaries.add(region, name, &Boundary::keys(table)))?))
        };
        let tables: Vec<(String, &Boundary, Vec<Facet>)> = settings.boundary.iter().filter_map(add).collect();
        let walls = tables.iter().filter(|table| table.1.no_slip).flat_map(|table| &table.2).chain(&region.interface);
        let mirrors: Vec<&str> = tables.iter().filter(|table| table.1.symmetry).map(|table| &*table.0).collect();
        let extrapolates = region.settings.time.integrator == robin_fsi_common::Integrator::Bdf2;
        let mut ports = Self { walls: walls.copied().collect(), extrapolates, ..Self::default() };
        for (_, table, facets) in &tables {
            let is_plane = !table.no_slip && table.velocity.is_none();
            if is_plane { &mut ports.slides.planes } else { &mut ports.slides.others }.push(facets.clone());
        }
        for (name, table, facets) in tables.iter().filter(|table| !table.1.no_slip && !table.1.symmetry) {
            if table.flow_rate.is_some() {
                boundaries.hold(space, facets);
            }
            region.note(ports.add(region, name, table, facets, &mirrors));
        }
        let is_needed = region.settings.time.steady && !ports.backflows.is_empty();
        ports.steady_velocity = is_needed.then(|| vec![[0.0; D]; space.nodes.len()]);
        if mode == InterfaceMode::Alone {
            boundaries.hold(space, &region.interface);
        }
        // After a slip in a name, the boundary that was meant would be reported too.
        if tables.len() == settings.boundary.len()
            && region.settings.coupling.is_some() != region.whole_interface.is_empty()
        {
            note_bare(region, &boundaries.bare_facets(region));
        }
        (ports, boundaries)
    }

    fn add(
        &mut self,
        region: &Region<D>,
        name: &str,
        table: &Boundary,
        facets: &[Facet],
        mirrors: &[&str],
    ) -> Result<()> {
        let (place, index) = (region.root.at("boundary").at(name), self.open.len());
        self.open.push((name.to_owned(), facets.to_vec()));
        if let Some(formula) = &table.flow_rate {
            let place = place.at("flow_rate");
            let rate = region.scope.scalar(formula, &place)?;
            if rate.depends_on_place() {
                return Err(place
                    .error("a flow rate depends on t alone")
                    .help("for a profile of your own, give a `velocity`"));
            }
            self.inflows.push(Inflow::new(region, name, mirrors, rate, &place)?);
        }
        if let Some(windkessel) = table.windkessel {
            self.windkessels.push((index, windkessel.check(&place.at("windkessel"))?));
        }
        if table.backflow.is_none() && table.velocity.is_none() && table.flow_rate.is_none() {
            self.unguarded.push(index);
        }
        self.backflows.extend(table.backflow.map(|share| (index, share.0)));
        Ok(())
    }

    pub fn outlet_names(&self) -> Vec<String> {
        self.windkessels.iter().map(|&(index, _)| self.open[index].0.clone()).collect()
    }

    /// Gives the stepper the terms and the state of these boundaries.
    pub fn install(&mut self, stepper: &mut Stepper<D>) {
        let (Stepper { space, problem, state, .. }, facets) = (stepper, |index: usize| self.open[index].1.clone());
        problem.terms.outlets =
            self.windkessels.iter().map(|outlet| (Opening::new(space, facets(outlet.0)), 0.0)).collect();
        problem.terms.drags = self.backflows.iter().map(|port| (Surface::new(space, facets(port.0)), port.1)).collect();
        self.pressures = self.windkessels.iter().map(|outlet| outlet.1.initial_pressure()).collect();
        state.outlets = Motion::new(self.pressures.clone());
    }

    pub fn impose_inflows(
        &mut self,
        space: &Space<D>,
        positions: &[[f64; D]],
        time: f64,
        unknowns: &mut [f64],
    ) -> Result<()> {
        self.inflows
            .iter_mut()
            .try_for_each(|inflow| inflow.impose(space, positions, time, space.split_mut(unknowns).0))
    }

    /// The boundary without `backflow` through which the fluid enters about as fast as it flows anywhere, and that speed.
    pub fn unguarded_inflow(
        &self,
        space: &Space<D>,
        positions: &[[f64; D]],
        velocity: &[[f64; D]],
    ) -> Option<(&str, f64)> {
        let fastest = space.communicator().largest(velocity.iter().map(|u| dot(u, u).sqrt()).fold(0.0, f64::max));
        let entering = |&index: &usize| {
            let (name, facets) = &self.open[index];
            let mut most = 0.0_f64;
            for &facet in facets {
                for point in space.facet_points(positions, facet) {
                    most = most.max(-dot(&point.value(velocity), &point.normal(facet.opposite)));
                }
            }
            (name.as_str(), space.communicator().largest(most))
        };
        self.unguarded.iter().map(entering).max_by(|a, b| a.1.total_cmp(&b.1)).filter(|found| found.1 > 0.5 * fastest)
    }

    /// Sets the prescribed inflows, and the terms and loads of the outlets, for a step to `time`.
    pub fn prepare(&mut self, stepper: &mut Stepper<D>, positions: &[[f64; D]], density: f64, time: f64) -> Result<()> {
        let Stepper { space, problem, state, unknowns, bdf_step, .. } = stepper;
        self.impose_inflows(space, positions, time, unknowns)?;
        let outlets = problem.terms.outlets.iter_mut().zip(&self.windkessels);
        for (((opening, resistance), (_, windkessel)), base) in outlets.zip(state.outlets.bases(bdf_step)) {
            opening.move_to(space, positions);
            opening.add_normal_load(
                space.split_mut(&mut problem.load).0,
                -windkessel.stored_pressure(base, bdf_step.size, 0.0),
            );
            *resistance = windkessel.resistance(bdf_step.size);
        }
        self.weigh_backflow(stepper, positions, density);
        Ok(())
    }

    /// The traction `-ρ/2 |u·n| u` where fluid enters cancels the energy that it carries in.
    fn weigh_backflow(&self, stepper: &mut Stepper<D>, positions: &[[f64; D]], density: f64) {
        let Stepper { space, problem, state, .. } = stepper;
        let [latest, change] = [state.unknowns.latest(), state.unknowns.change()].map(|field| space.split(field).0);
        let latest = self.steady_velocity.as_deref().unwrap_or(latest);
        for (surface, _) in &mut problem.terms.drags {
            surface.weigh(space, positions, |point, facet| {
                let [latest, change] =
                    [latest, change].map(|field| dot(&point.value(field), &point.normal(facet.opposite)));
                density / 2.0 * (-latest - f64::from(self.extrapolates) * change).max(0.0)
            });
        }
    }

    /// Whether the stepper's unknowns enter through the boundaries with `backflow` as their solve has assumed. If not, the
    /// next solve assumes the mean of the two. A step in time needs no second solve.
    pub fn settle_backflow(&mut self, stepper: &mut Stepper<D>, positions: &[[f64; D]], density: f64) -> bool {
        let Some(assumed) = &mut self.steady_velocity else { return true };
        let (space, velocity) = (&stepper.space, stepper.space.split(&stepper.unknowns).0);
        let mut largest = [0.0_f64; 2];
        for &facet in self.backflows.iter().flat_map(|&(index, _)| &self.open[index].1) {
            for point in space.facet_points(positions, facet) {
                let [found, assumed] =
                    [velocity, assumed].map(|field| dot(&point.value(field), &point.normal(facet.opposite)));
                largest = [largest[0].max((found.min(0.0) - assumed.min(0.0)).abs()), largest[1].max(found.abs())];
            }
        }
        space.communicator().largest_each(&mut largest);
        let [change, speed] = largest;
        if change <= 10.0 * stepper.problem.options.tolerance * speed {
            return true;
        }
        for (assumed, found) in assumed.as_flattened_mut().iter_mut().zip(velocity.as_flattened()) {
            *assumed = (*assumed + found) / 2.0;
        }
        self.weigh_backflow(stepper, positions, density);
        false
    }

    /// Takes the Windkessels' pressures after the solved step into the state.
    pub fn accept(&mut self, stepper: &mut Stepper<D>) {
        let Stepper { space, problem, state, unknowns, bdf_step, .. } = stepper;
        let outlets = problem.terms.outlets.iter().zip(&self.windkessels).zip(state.outlets.bases(bdf_step));
        for (pressure, (((opening, _), (_, windkessel)), base)) in self.pressures.iter_mut().zip(outlets) {
            *pressure =
                windkessel.stored_pressure(base, bdf_step.size, opening.outflow(space, space.split(unknowns).0));
        }
        state.outlets.push(|index| self.pressures[index]);
    }

    /// The flow out through the `index`th open boundary, and the mean pressure on it.
    pub fn flow(&self, index: usize, space: &Space<D>, positions: &[[f64; D]], unknowns: &[f64]) -> [f64; 2] {
        let ((velocity, pressure), [mut flow, mut force, mut area]) = (space.split(unknowns), [0.0; 3]);
        for &facet in self.open[index].1.iter().filter(|facet| space.owns_cell(facet.cell)) {
            for point in space.facet_points(positions, facet) {
                flow += point.weight * dot(&point.value(velocity), &point.normal(facet.opposite));
                force += point.weight * point.linear_value(pressure);
                area += point.weight;
            }
        }
        let [flow, force, area] = space.communicator().sums([flow, force, area]);
        [flow, force / area]
    }
}

/// The weak form would leave a boundary without a condition open, which is rarely what a forgotten wall was meant to be.
fn note_bare<const D: usize>(region: &Region<D>, bare: &[Facet]) {
    let (space, place) = (&region.space, region.root.at("boundary"));
    let owner = |facet: &Facet| space.mesh.boundaries.iter().position(|b| b.facets.binary_search(facet).is_ok());
    let owners: std::collections::BTreeMap<_, _> = bare.iter().rev().map(|facet| (owner(facet), *facet)).collect();
    for (owner, facet) in owners {
        region.note::<()>(Err(match owner.map(|index| space.mesh.boundaries[index].name()) {
            Some(name) => place.error(format!("the boundary `{name}` has no condition")).help(format!(
                "add [boundary.{name:?}] with `no_slip = true` for a wall, or `pressure = 0` for an opening"
            )),
            None => {
                let node = space.nodes_on(&[facet])[D] as usize;
                place
                    .error(format!("the surface at {} belongs to no named boundary", show(&space.nodes[node])))
                    .help("name it in the mesh, and give it a condition")
            }
        }));
    }
}
