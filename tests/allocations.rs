//! Once a run has warmed up, its windows allocate nothing: neither solves, nor new factorisations, nor exchanges.

use std::alloc::{GlobalAlloc, Layout, System};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use robin_fsi_adapters::{Config, Embedded, Iteration, Robin, run};
use robin_fsi_common::{InterfaceMode, Setup};
use robin_fsi_input::{Document, Override};

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: both methods pass their arguments to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the caller's promises are those that `System` asks for.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `pointer` came from `System` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The allocations of the whole process, and this side's factorisations, from window 40 to window 110.
fn count(mut setup: Setup, mut scheme: Robin, mut coupler: Embedded) -> [usize; 2] {
    let mut marks = [[0; 2]; 121];
    // With one thread, so that no worker meets a routine for the first time late in the run.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| {
        run(&mut *setup.model, &mut scheme, &mut coupler, |model, window| {
            marks[window.index as usize] = [ALLOCATIONS.load(Ordering::Relaxed), model.work().factorisations];
            Ok(())
        })
    })
    .unwrap();
    [0, 1].map(|what| marks[110][what] - marks[40][what])
}

#[test]
fn windows_allocate_nothing() {
    let document = |file: &str| {
        let mut document = Document::read(&Path::new("tutorials/pressure-wave").join(file)).unwrap();
        document.apply(Override::set("", "mesh.refinement", "0.4").unwrap());
        // So tight that the Jacobian is renewed now and then.
        document.apply(Override::set("", "solver.tolerance", "1e-11").unwrap());
        document
    };
    let fluid =
        robin_fsi_fluid::load(&document("fluid-robin/fluid.toml"), InterfaceMode::Coupled, Default::default()).unwrap();
    let solid =
        robin_fsi_solid::load(&document("solid-robin/solid.toml"), InterfaceMode::Coupled, Default::default()).unwrap();
    let mut config = Config::parse("", include_str!("../tutorials/pressure-wave/precice-config.xml")).unwrap();
    config.set_iteration(Iteration::Corrections(1)).unwrap();
    let coupling = config.robin_coupling().unwrap();
    let interfaces = [fluid.model.interface(), solid.model.interface()];
    let [fluid_end, solid_end] = Embedded::pair(&coupling, interfaces[0], interfaces[1]).unwrap();
    let fluid_scheme = Robin::fluid(&coupling, interfaces[0], 500.0);
    let solid_scheme = Robin::solid(&coupling, interfaces[1]);
    let solid = std::thread::spawn(|| count(solid, solid_scheme, solid_end));
    let [allocations, factorisations] = count(fluid, fluid_scheme, fluid_end);
    solid.join().unwrap();
    assert!(factorisations > 0);
    // A channel allocates the first time that a thread has to wait on it, whenever that is.
    assert!(allocations <= 4, "{allocations} allocations in 140 solves");
}
