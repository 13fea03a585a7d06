//! Shows the finished windows: as a bar on a terminal, and as plain lines otherwise.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use precice_config::Role;
use robin_fsi_input::Result;
use robin_fsi_results::{JointHistory, OutputFolder};

use super::solve_status::{STATUS_INTERVAL, read_solve_status};
use crate::console::say;
use crate::signals;
use crate::threads::POLL_INTERVAL;
use crate::timeline::{Timeline, WindowEnd};

/// Without a terminal, a line comes after each tenth of the run, or after this long.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// A window that takes this long shows its solves, and again each time that it has taken twice as long.
const LONG_WINDOW: Duration = Duration::from_secs(5);
/// preCICE's logs are read this often.
const LOG_INTERVAL: Duration = Duration::from_millis(250);

/// Joins the histories of the participants with these `roles` as they grow, and shows the progress, until `is_over`.
pub fn show_progress_until(
    out: &OutputFolder,
    roles: &[Role],
    timeline: Timeline,
    mut is_over: impl FnMut() -> bool,
) -> Result<()> {
    let mut history = JointHistory::new(out, roles);
    let mut display = WindowDisplay::new(timeline);
    let mut current_window = CurrentWindow::after(timeline.start.window);
    let mut has_confirmed_stop = false;
    loop {
        // This is asked first, so that the last rows of the histories are joined too.
        let is_last_pass = is_over();
        history.catch_up()?;
        if signals::is_stop_requested() && !has_confirmed_stop {
            say("stopping after the next window; a second signal stops at once");
            has_confirmed_stop = true;
        }
        if history.windows != current_window.finished_windows {
            current_window = CurrentWindow::after(history.windows);
        }
        if let Some(line) = current_window.line_if_due(out, roles) {
            display.print(line);
        }
        display.update(history.windows, &history.time);
        if is_last_pass {
            display.clear();
            return Ok(());
        }
        std::thread::sleep(POLL_INTERVAL);
    }
}

/// Shows the progress of other solvers until `is_over`. `last_window` reads it from preCICE's logs, if there are any.
pub fn show_logged_progress_until(
    timeline: Timeline,
    last_window: impl Fn() -> Option<WindowEnd>,
    mut is_over: impl FnMut() -> bool,
) {
    let mut display = WindowDisplay::new(timeline);
    while !is_over() {
        std::thread::sleep(LOG_INTERVAL);
        if let Some(WindowEnd { window, time }) = last_window() {
            display.update(window, &(time as f32).to_string());
        }
    }
    display.clear();
}

struct WindowDisplay {
    /// This is `None` if the standard error is no terminal.
    bar: Option<ProgressBar>,
    first_window: u64,
    last_window: u64,
    started: Instant,
    /// The window that the latest plain line has shown, and when that line was printed.
    printed_window: u64,
    printed_at: Instant,
}

impl WindowDisplay {
    fn new(timeline: Timeline) -> Self {
        let first_window = timeline.start.window;
        let last_window = timeline.last_window();
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}  t = {msg:10} {eta} left");
            ProgressBar::new(last_window)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                .with_position(first_window)
                .with_message("0")
        });
        let now = Instant::now();
        Self { bar, first_window, last_window, started: now, printed_window: first_window, printed_at: now }
    }

    fn print(&self, line: String) {
        match &self.bar {
            Some(bar) => bar.println(line),
            None => say(line),
        }
    }

    fn update(&mut self, window: u64, time: &str) {
        if let Some(bar) = &self.bar {
            bar.set_position(window);
            bar.set_message(time.to_owned());
            return;
        }
        let tenths = |window: u64| window * 10 / self.last_window;
        let has_been_silent = window > self.printed_window && self.printed_at.elapsed() > LONGEST_SILENCE;
        if tenths(window) > tenths(self.printed_window) || has_been_silent {
            let windows_left = self.last_window.saturating_sub(window);
            let time_left = self.started.elapsed().mul_f64(windows_left as f64 / (window - self.first_window) as f64);
            say(format!("window {window}/{}, t = {time}, {} left", window + windows_left, HumanDuration(time_left)));
            self.printed_window = window;
            self.printed_at = Instant::now();
        }
    }

    fn clear(self) {
        if let Some(bar) = self.bar {
            bar.finish_and_clear();
        }
    }
}

/// The window that is being solved. If it takes long, the user is told what the participants are doing.
struct CurrentWindow {
    finished_windows: u64,
    started: Instant,
    /// How long after its start the next line is due.
    next_line: Duration,
}

impl CurrentWindow {
    fn after(finished_windows: u64) -> Self {
        Self { finished_windows, started: Instant::now(), next_line: LONG_WINDOW }
    }

    fn line_if_due(&mut self, out: &OutputFolder, roles: &[Role]) -> Option<String> {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_line {
            return None;
        }
        let solves: Vec<String> = roles.iter().filter_map(|&role| read_solve_status(out, role)).collect();
        if solves.is_empty() {
            self.next_line += STATUS_INTERVAL;
            return None;
        }
        self.next_line = elapsed + elapsed.min(LONGEST_SILENCE);
        Some(format!("window {}, after {} s: {}", self.finished_windows + 1, elapsed.as_secs(), solves.join("; ")))
    }
}
