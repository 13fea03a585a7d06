//! Shows how far a run is: a bar on a terminal, plain lines otherwise.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use precice_config::Role;
use robin_fsi_common::Progress;
use robin_fsi_input::Result;

use crate::output::{Folder, JointHistory};
use crate::restart::interrupt;
use crate::say;
use crate::timeline::Timeline;

pub const POLL: Duration = Duration::from_millis(10);
/// Without a terminal, a line comes after each tenth of the run, or after this long.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

/// A window that takes this long shows its solves, and again each time that it has taken twice as long.
const LONG_WINDOW: Duration = Duration::from_secs(5);
const REPORT_INTERVAL: Duration = Duration::from_secs(1);

fn solve_file(out: &Folder, role: Role) -> PathBuf {
    out.side(role).join("solving.txt")
}

/// Keeps a line on a participant's current solve in a file, since another process may be showing the progress.
pub struct SolveReporter(Option<(Sender<()>, JoinHandle<()>)>);

impl SolveReporter {
    pub fn start(progress: Progress, out: &Folder, role: Role) -> Self {
        let (path, (stop, stopped)) = (solve_file(out, role), channel());
        let thread = std::thread::spawn(move || {
            // A line that cannot be written is only not shown.
            while stopped.recv_timeout(REPORT_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let Some(report) = progress.get() else {
                    drop(std::fs::remove_file(&path));
                    continue;
                };
                let residual = report.residual.map_or(String::new(), |residual| format!(", residual {residual:.1e}"));
                let (name, solve, iterations) = (role.name(), report.solve, report.iterations);
                drop(std::fs::write(
                    &path,
                    format!("the {name} is in solve {solve}: {iterations} iterations{residual}\n"),
                ));
            }
            drop(std::fs::remove_file(&path));
        });
        Self(Some((stop, thread)))
    }
}

impl Drop for SolveReporter {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            drop(thread.join());
        }
    }
}

/// Tells what the participants are doing in a window that takes long.
struct WindowWatch {
    /// The number of finished windows, and since when it has stood.
    windows: u64,
    since: Instant,
    next_line: Duration,
}

impl WindowWatch {
    fn new(windows: u64) -> Self {
        Self { windows, since: Instant::now(), next_line: LONG_WINDOW }
    }

    fn line(&mut self, out: &Folder, roles: &[Role], windows: u64) -> Option<String> {
        if windows != self.windows {
            *self = Self::new(windows);
        }
        let waited = self.since.elapsed();
        if waited < self.next_line {
            return None;
        }
        let texts = roles.iter().filter_map(|&role| std::fs::read_to_string(solve_file(out, role)).ok());
        let solves: Vec<String> = texts.filter_map(|text| Some(text.strip_suffix('\n')?.to_owned())).collect();
        if solves.is_empty() {
            self.next_line += REPORT_INTERVAL;
            return None;
        }
        self.next_line = waited + waited.min(LONGEST_SILENCE);
        Some(format!("window {}, after {} s: {}", windows + 1, waited.as_secs(), solves.join("; ")))
    }
}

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
    let mut window_watch = WindowWatch::new(timeline.start.window);
    loop {
        let done = finished();
        history.catch_up()?;
        if interrupt::is_asked() && !std::mem::replace(&mut is_stopping, true) {
            say("stopping after the next window; a second signal stops at once");
        }
        let JointHistory { windows, time, .. } = &history;
        match (window_watch.line(out, roles, *windows), &bar) {
            (Some(line), Some(bar)) => bar.println(line),
            (Some(line), None) => say(line),
            (None, _) => {}
        }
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
