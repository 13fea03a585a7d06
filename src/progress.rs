//! Shows how far a run is: a bar on a terminal, plain lines otherwise.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use precice_config::Role;
use robin_fsi_input::Result;

use crate::output::{Folder, JointHistory};
use crate::restart::interrupt;
use crate::say;
use crate::timeline::Timeline;

pub const POLL: Duration = Duration::from_millis(10);
/// Without a terminal, a line comes after each tenth of the run, or after this long.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

/// Joins the participants' histories as they grow, until `finished`.
pub fn watch(out: &Folder, roles: &[Role], timeline: Timeline, mut finished: impl FnMut() -> bool) -> Result<()> {
    let (mut history, total) = (JointHistory::new(out, roles), timeline.windows());
    let bar = std::io::stderr().is_terminal().then(|| {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}  t = {msg:10} {eta} left");
        ProgressBar::new(total)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_position(timeline.start.window)
            .with_message("0")
    });
    let (started, mut last_line, mut is_stopping) = (Instant::now(), (Instant::now(), timeline.start.window), false);
    loop {
        let done = finished();
        history.catch_up()?;
        if interrupt::is_asked() && !std::mem::replace(&mut is_stopping, true) {
            say("stopping after the next window; a second signal stops at once");
        }
        let JointHistory { windows, time, .. } = &history;
        if let Some(bar) = &bar {
            bar.set_position(*windows);
            bar.set_message(time.clone());
        } else if windows * 10 / total > last_line.1 * 10 / total
            || *windows > last_line.1 && last_line.0.elapsed() > LONGEST_SILENCE
        {
            let left = started
                .elapsed()
                .mul_f64(total.saturating_sub(*windows) as f64 / (windows - timeline.start.window) as f64);
            say(format!("window {windows}/{}, t = {time}, {} left", total.max(*windows), HumanDuration(left)));
            last_line = (Instant::now(), *windows);
        }
        if done {
            bar.inspect(ProgressBar::finish_and_clear);
            return Ok(());
        }
        std::thread::sleep(POLL);
    }
}
