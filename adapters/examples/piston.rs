// A column of water pushes a piston that is a thousand times lighter against a spring. Explicit Dirichlet-Neumann
// coupling diverges here, whatever the step.

use robin_fsi_adapters::{
    Condition, Config, Embedded, Error, InterfaceMesh, Participant, Robin, SolverError, Step, run,
};

/// `mass x'' + stiffness x = load + traction`, per area. The water and the piston are both of this kind.
struct Body {
    mass: f64,
    stiffness: f64,
    load: f64,
    interface: InterfaceMesh,
    /// The displacement and the velocity along x.
    state: [f64; 2],
}

impl Participant for Body {
    type State = [f64; 2];

    fn interface(&self) -> &InterfaceMesh {
        &self.interface
    }

    fn state(&self) -> &[f64; 2] {
        &self.state
    }

    fn restore(&mut self, state: &[f64; 2]) {
        self.state = *state;
    }

    fn step(&mut self, Step { size, .. }: Step, condition: Condition) -> Result<(), SolverError> {
        let Condition::Robin { coefficient, wave, .. } = condition else { return Err("only Robin".into()) };
        // Backward Euler, with `wave - coefficient v` for the traction.
        let [x, v] = self.state;
        let force = self.load + wave[0] + self.mass * v / size - self.stiffness * x;
        let v = force / (self.mass / size + self.stiffness * size + coefficient);
        self.state = [x + size * v, v];
        Ok(())
    }

    fn velocity(&self, values: &mut [f64]) {
        values.copy_from_slice(&[self.state[1], 0.0]);
    }

    fn displacement(&self, values: &mut [f64]) {
        values.copy_from_slice(&[self.state[0], 0.0]);
    }
}

fn main() -> Result<(), Error> {
    let coupling =
        Config::parse("precice-config.xml", include_str!("../examples/precice-config.xml"))?.robin_coupling()?;
    let point = InterfaceMesh::new(2, vec![0.0, 0.0], Vec::new())?;
    let body = |mass, stiffness, load| Body { mass, stiffness, load, interface: point.clone(), state: [0.0; 2] };
    let mut water = body(1000.0, 0.0, 500.0);
    let mut piston = body(1.0, 1e4, 0.0);

    // With the feature `precice`, each side can be a process of its own:
    // Precice::new(path, &coupling.side(Role::Solid).member, &[&point])?
    let [mut fluid_end, mut solid_end] = Embedded::pair(&coupling, &point, &point)?;
    let mut fluid_side = Robin::fluid(&coupling, &point, 3000.0);
    let mut solid_side = Robin::solid(&coupling, &point);
    let fluid = std::thread::spawn(move || run(&mut water, &mut fluid_side, &mut fluid_end, |_, _| Ok(())));
    run(&mut piston, &mut solid_side, &mut solid_end, |_, _| Ok(()))?;
    fluid.join().expect("the fluid panicked")?;

    let exact = 500.0 / 1e4 * (1.0 - f64::sqrt(1e4 / 1001.0).cos());
    println!("at t = 1 the piston is at {:.5}, and should be at {exact:.5}", piston.state[0]);
    assert!((piston.state[0] / exact - 1.0).abs() < 0.02);
    Ok(())
}
