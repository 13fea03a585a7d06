//! Says how much memory a run needs.

use robin_fsi_case::Case;

/// The program needs this much, whatever the case.
const BASE_MEGABYTES: f64 = 20.0;

pub fn describe_memory(case: &Case) -> String {
    let bytes: f64 = case.participants.iter().map(|participant| participant.setup.estimate_bytes()).sum();
    let megabytes = BASE_MEGABYTES + bytes / 1e6;
    let two_digits = format!("{megabytes:.1e}").parse().unwrap_or(megabytes);
    format!("a run needs about {two_digits} MB of memory")
}
