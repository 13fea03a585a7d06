//! Code that was written for the first release keeps working with the names that it knew.
#![allow(deprecated)]

use std::ops::ControlFlow;

use precice_config::{Channel, Meaning, Side};
use robin_fsi_adapters::At::{Start, WindowEnd};
use robin_fsi_adapters::{
    Alone, At, Classic, ClassicCoupling, Clock, Condition, Config, Dashpots, InterfaceMesh, Member, Memory,
    Participant, Patch, Quantity, Ranks, Resumption, Role, Schedule, Scheme, Signal, SolverError, Step, StockSolid,
    Vigil, run_from,
};

/// Every name that the first release exported. The compiler refuses this list if one of them goes.
#[allow(unused_imports)]
mod exported {
    mod config {
        use precice_config::{
            Channel, ClassicCoupling, Config, Data, Error, Iteration, Mapping, Meaning, Member, Quantity,
            RobinCoupling, Role, Schedule, Side, Windows,
        };
    }

    mod adapters {
        use robin_fsi_adapters::{
            Alone, At, Classic, ClassicCoupling, Clock, Condition, Config, Coupler, Dashpots, Embedded, Error, Frame,
            Gap, InterfaceMesh, Iteration, Member, Memory, Outcome, Participant, Patch, Quantity, Ranks, Resumption,
            Robin, RobinCoupling, Role, Schedule, Scheme, Signal, SolverError, Step, StockSolid, Vigil, Window, run,
            run_from,
        };
    }
}

#[cfg(feature = "precice")]
const _: fn(robin_fsi_adapters::Precice, Vigil) -> robin_fsi_adapters::Precice =
    robin_fsi_adapters::Precice::with_vigil;

const FORCES_AND_DISPLACEMENTS: &str = r#"<precice-configuration>
  <data:vector name="Force" />
  <data:vector name="Displacement" />
  <mesh name="Fluid-Mesh" dimensions="2" />
  <participant name="Fluid">
    <provide-mesh name="Fluid-Mesh" />
    <write-data name="Force" mesh="Fluid-Mesh" />
    <read-data name="Displacement" mesh="Fluid-Mesh" />
  </participant>
  <m2n:sockets acceptor="Fluid" connector="Solid" />
  <coupling-scheme:parallel-explicit>
    <participants first="Fluid" second="Solid" />
    <time-window-size value="0.1" />
    <max-time value="1" />
  </coupling-scheme:parallel-explicit>
</precice-configuration>"#;

fn segment() -> InterfaceMesh {
    InterfaceMesh::new(2, vec![0.0, 0.0, 1.0, 0.0], vec![0, 1]).unwrap()
}

/// A participant whose only state is the time that it has reached.
struct Stopwatch {
    interface: InterfaceMesh,
    time: f64,
}

impl Participant for Stopwatch {
    type State = f64;

    fn interface(&self) -> &InterfaceMesh {
        &self.interface
    }

    fn state(&self) -> &f64 {
        &self.time
    }

    fn restore(&mut self, time: &f64) {
        self.time = *time;
    }

    fn step(&mut self, step: Step, condition: Condition) -> Result<(), SolverError> {
        assert!(matches!(condition, Condition::Alone));
        self.time = step.end;
        Ok(())
    }

    fn velocity(&self, values: &mut [f64]) {
        values.fill(0.0);
    }

    fn displacement(&self, values: &mut [f64]) {
        values.fill(0.0);
    }
}

#[test]
fn a_robin_coupling_is_read() {
    let config = Config::parse("", include_str!("../examples/precice-config.xml")).unwrap();
    let coupling = config.robin_coupling().unwrap();
    let side: &Side = coupling.side(Role::Solid);
    let member: &Member = &side.member;
    assert_eq!(member.meshes.len(), 1);
}

#[test]
fn a_dirichlet_neumann_coupling_is_read_and_makes_both_of_its_schemes() {
    let config = Config::parse("", FORCES_AND_DISPLACEMENTS).unwrap();
    let meaning: Meaning = &Quantity::of_name;
    let name = config.classic_participant(Role::Fluid, meaning).unwrap();
    let coupling: ClassicCoupling = config.classic_coupling(name, meaning).unwrap();
    let channel: &Channel = &coupling.writes[0];
    assert_eq!(channel.quantity, Quantity::Force);

    let solid =
        StockSolid { surface: segment(), areas: vec![0.5; 2], robin: 7.0, averages_loads: true, is_passive: true };
    let dashpots = Dashpots::new(&coupling, &segment(), solid, 1.0, Dashpots::RELAXATION).unwrap();
    assert_eq!(Scheme::<Stopwatch>::robin(&dashpots), Some(7.0));

    let classic = Classic::new(coupling, &segment(), &[Patch::whole(&segment())], 1.0);
    let memory: Memory = Scheme::<Stopwatch>::memory(&classic).unwrap();
    assert_eq!(memory.fields["force"], [0.0; 4]);
}

#[test]
fn an_uncoupled_run_restarts() {
    let resumption = Resumption { window: 4, time: 2.0, memory: Memory::default() };
    let mut stopwatch = Stopwatch { interface: segment(), time: 2.0 };
    let mut scheme: Alone = Alone;
    let mut clock = Clock::new(Schedule { window: 0.5, end: 1.0 });
    run_from(Some(&resumption), &mut stopwatch, &mut scheme, &mut clock, |_, _, window| {
        assert_eq!(window.signal, None::<Signal>);
        Ok(ControlFlow::Continue(()))
    })
    .unwrap();
    assert_eq!(stopwatch.time, 3.0);
}

#[test]
fn read_times_and_the_wait_monitor_keep_their_names() {
    assert_eq!([Start, WindowEnd], [At::Start, At::WindowEnd]);
    assert_eq!(Vigil::default().waited(), None);
}

#[test]
fn ranks_need_only_their_four_methods() {
    struct Twins;

    impl Ranks for Twins {
        fn index(&self) -> usize {
            0
        }

        fn count(&self) -> usize {
            2
        }

        fn sum(&self, values: &mut [f64]) {
            for value in values {
                *value *= 2.0;
            }
        }

        fn largest(&self, _values: &mut [f64]) {}
    }

    let ranks: Box<dyn Ranks> = Box::new(Twins);
    let mut values = [1.5];
    ranks.sum(&mut values);
    assert_eq!(values, [3.0]);
}
