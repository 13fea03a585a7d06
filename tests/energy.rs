//! The discrete energy inequality of the linear problem, `Eⁿ⁺¹ + Dⁿ⁺¹ + Iⁿ⁺¹ ≤ Eⁿ + Iⁿ`, at every window.
//!
//! The norms are integrated here, apart from the solver's kernels.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use robin_fsi_adapters::{At, Config, Coupler, Embedded, Error, Outcome, Robin, Step, run};
use robin_fsi_common::{InterfaceMode, Setup};
use robin_fsi_fem::{Space, Surface};
use robin_fsi_input::Document;

const TUTORIAL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tutorials/manufactured-solution");
const WINDOWS: usize = 25;
const VISCOSITY: f64 = 0.01;
const MU: f64 = 2.0;
const LAMBDA: f64 = 5.0;

type Field = Vec<[f64; 2]>;

/// The embedded coupler, with a note of each traction that passes.
struct RecordingCoupler {
    coupler: Embedded,
    tractions: Vec<Field>,
}

impl Coupler for RecordingCoupler {
    fn write(&mut self, mesh: usize, data: &str, values: &[f64]) -> Result<(), Error> {
        self.tractions.extend(data.starts_with("Traction").then(|| values.as_chunks().0.to_vec()));
        self.coupler.write(mesh, data, values)
    }

    fn initialize(&mut self) -> Result<(), Error> {
        self.coupler.initialize()
    }

    fn next_step(&mut self) -> Result<Option<Step>, Error> {
        self.coupler.next_step()
    }

    fn repeats_windows(&self) -> bool {
        self.coupler.repeats_windows()
    }

    fn read(&mut self, mesh: usize, data: &str, at: At, values: &mut [f64]) -> Result<(), Error> {
        self.coupler.read(mesh, data, at, values)
    }

    fn advance(&mut self) -> Result<Outcome, Error> {
        self.coupler.advance()
    }

    fn meshes_match(&self) -> bool {
        self.coupler.meshes_match()
    }
}

#[derive(Clone, Copy)]
struct Constants {
    density: f64,
    viscosity: f64,
    /// One for the solid, zero for the fluid.
    elastic: f64,
    step: f64,
    robin: f64,
}

/// Runs one side, and returns its `E + I` and its `D` at each time.
fn energy_balance(
    document: &Document,
    mut setup: Setup,
    coupler: Embedded,
    mut scheme: Robin,
    c: Constants,
) -> Vec<[f64; 2]> {
    let mesh = &setup.settings.mesh;
    let place = document.root();
    let space = Space::<2>::new(mesh.select(&mesh.read(&place).unwrap(), setup.role.name(), &place).unwrap());
    let interface = space.mesh.boundaries.iter().find(|boundary| boundary.answers_to("interface")).unwrap();
    let interface = Surface::new(&space, interface.facets.clone());

    let mut tap = RecordingCoupler { coupler, tractions: Vec::new() };
    let mut states = Vec::<[Field; 2]>::new();
    run(&mut *setup.model, &mut scheme, &mut tap, |model, _| {
        let state = model.state();
        states.push([state.unknowns.latest(), &state.displacement.latest].map(|field| space.split(field).0.to_vec()));
        Ok(())
    })
    .unwrap();

    let square = |field: &Field| space.integrate(&space.nodes, |point| point.value(field).iter().map(|v| v * v).sum());
    // ∫ 2 a D:D + b (div)²
    let strain = |field: &Field, a: f64, b: f64| {
        space.integrate(&space.nodes, |point| {
            let [[xx, xy], [yx, yy]] = point.gradient(field);
            2.0 * a * (xx * xx + yy * yy + (xy + yx).powi(2) / 2.0) + b * (xx + yy).powi(2)
        })
    };
    let energy = |[v, d]: &[Field; 2]| c.density / 2.0 * square(v) + c.elastic / 2.0 * strain(d, MU, LAMBDA);
    let on_interface = |f: &dyn Fn(usize) -> [f64; 2]| -> f64 {
        interface.mass_entries().map(|(i, j, mass)| mass * (f(i)[0] * f(j)[0] + f(i)[1] * f(j)[1])).sum()
    };
    let entry = |n: usize| {
        let now = &states[n];
        let before = &states[n.saturating_sub(1)];
        let change = [0, 1].map(|f| now[f].iter().zip(&before[f]).map(|(a, b)| [a[0] - b[0], a[1] - b[1]]).collect());
        let velocity = on_interface(&|i| now[0][interface.nodes[i] as usize]);
        let stored = c.step / 2.0 * (c.robin * velocity + on_interface(&|i| tap.tractions[n][i]) / c.robin);
        // The whole viscous loss, which is twice what the theorem claims.
        [energy(now) + stored, energy(&change) + c.step * strain(&now[0], c.viscosity, 0.0)]
    };
    (0..=WINDOWS).map(entry).collect()
}

fn decades(from: f64, to: f64) -> impl Strategy<Value = f64> {
    prop_oneof![1 => Just(from), 1 => Just(to), 4 => from..to].prop_map(|power| 10_f64.powf(power))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(43), cases: 300, failure_persistence: None, ..Default::default() })]
    #[test]
    fn no_window_makes_energy(
        density in decades(-3.0, 3.0),
        step in decades(-4.0, 0.0),
        robin in decades(-2.0, 2.0),
        [a, b, c, d] in prop::array::uniform4(-3.0..3.0_f64),
    ) {
        let shared = "mesh = { file = 'geometry.toml', refinement = 0.25 }\ncoupling.interface = 'interface'\nsolver.tolerance = 1e-12";
        let field = |a: f64, b: f64| format!("['x * (1 - x) * (1 - y^2) * cos({a} * x + y)', 'x * (1 - x) * (1 - y^2) * sin({b} * x + 1)']");
        let document = |text: String| Document::new(&Path::new(TUTORIAL).join("side.toml"), format!("{shared}\n{text}"));
        let fluid_file = document(format!(
            "model = 'stokes'\ndensity = 1\nviscosity = {VISCOSITY}\nboundary.outside.no_slip = true\n\
             initial = {{ velocity = {}, pressure = '{c} * x' }}", field(a, b)
        ));
        let solid_file = document(format!(
            "material = 'linear'\ndensity = {density:?}\nmu = {MU}\nlambda = {LAMBDA}\nboundary.outside.clamped = true\n\
             initial = {{ velocity = {}, displacement = {} }}", field(b, c), field(d, a)
        ));
        let fluid = robin_fsi_fluid::load(&fluid_file, InterfaceMode::Coupled, Default::default())?;
        let solid = robin_fsi_solid::load(&solid_file, InterfaceMode::Coupled, Default::default())?;

        let mut config = Config::parse("", include_str!("../tutorials/manufactured-solution/precice-config.xml"))?;
        config.set_window(step);
        config.set_end(step * WINDOWS as f64);
        let coupling = config.robin_coupling()?;
        let [fluid_end, solid_end] = Embedded::pair(&coupling, fluid.model.interface(), solid.model.interface())?;
        let fluid_scheme = Robin::fluid(&coupling, fluid.model.interface(), robin);
        let solid_scheme = Robin::solid(&coupling, solid.model.interface());
        let of_fluid = Constants { density: 1.0, viscosity: VISCOSITY, elastic: 0.0, step, robin };
        let of_solid = Constants { density, viscosity: 0.0, elastic: 1.0, ..of_fluid };
        let (fluid, solid) = std::thread::scope(|scope| {
            let fluid = scope.spawn(|| energy_balance(&fluid_file, fluid, fluid_end, fluid_scheme, of_fluid));
            let solid = energy_balance(&solid_file, solid, solid_end, solid_scheme, of_solid);
            (fluid.join().unwrap(), solid)
        });

        for n in 1..=WINDOWS {
            let before = fluid[n - 1][0] + solid[n - 1][0];
            let after = fluid[n][0] + solid[n][0];
            let lost = fluid[n][1] + solid[n][1];
            prop_assert!(lost > 0.0 && after + lost <= before * (1.0 + 1e-10), "window {n}: {after} + {lost} > {before}");
        }
    }
}
