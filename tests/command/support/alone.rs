//! A participant that runs alone, on a simple geometry.

use super::{Results, Sandbox};

pub const CHANNEL: &str = "[[block]]\nregion = 'all'\nfrom = [0, 0]\nto = [2, 1]\ncells = [6, 4]\n\
    left = 'left'\nright = 'right'\nbottom = 'bottom'\ntop = 'top'";

/// The same channel, turned so that its axis is (0.8, 0.6).
pub const TURNED: &str = "region = [{ name = 'all', inside = [0.5, 1] }]\ncurve = [\n\
    { name = 'bottom', points = [[0, 0], [1.6, 1.2]], size = 0.3 },\n\
    { name = 'right', points = [[1.6, 1.2], [1, 2]], size = 0.3 },\n\
    { name = 'top', points = [[1, 2], [-0.6, 0.8]], size = 0.3 },\n\
    { name = 'left', points = [[-0.6, 0.8], [0, 0]], size = 0.3 }]";

pub fn sandbox(side: &str, geometry: &str, settings: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write("geometry.toml", geometry);
    sandbox
        .write(&format!("{side}.toml"), format!("mesh.file = 'geometry.toml'\nsolver.tolerance = 1e-11\n{settings}"));
    sandbox
}

/// Solves by both methods, also on three ranks if there is MPI, and checks the errors against the `[exact]` table.
pub fn solve(side: &str, geometry: &str, settings: &str) -> [Results; 2] {
    ["solver.method=direct", "solver.method=iterative"].map(|method| {
        let sandbox = sandbox(side, geometry, settings);
        let check = |results: &Results| {
            let errors = results.summary()[side]["errors"].clone();
            assert!(
                errors.as_object().unwrap().values().all(|error| error.as_f64().unwrap() < 1e-8),
                "{method}: {errors}"
            );
        };
        if cfg!(feature = "mpi") {
            check(&sandbox.solve_on(3, &[side], &[method]));
        }
        let results = sandbox.solve(&[side], &[method]);
        check(&results);
        results
    })
}
