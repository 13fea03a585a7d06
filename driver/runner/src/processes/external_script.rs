//! The hidden command `robin-fsi keep`. It stands between `run` and another solver's `run.sh`, so that nothing which
//! that script starts outlives the run, even if `run` itself is killed.

use robin_fsi_input::{Error, Result};

/// Runs `./run.sh` until it or the supervisor ends, and then ends its whole process group. Returns its exit code.
#[cfg(unix)]
pub fn run_external_script() -> Result<u8> {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Command, Stdio};
    use std::time::{Duration, Instant};

    use rustix::process::{Pid, Signal, kill_process_group, setsid, test_kill_process_group};

    use super::child::wait_for_parent_to_end;
    use crate::threads::POLL_INTERVAL;

    // In a session of its own, this process gets no Ctrl-C, and so lives to end the others.
    let _ = setsid();
    let mut command = Command::new("./run.sh");
    command.env("ROBIN_FSI", std::env::current_exe().map_err(Error::new)?).stdin(Stdio::null()).process_group(0);
    let start_error = |cause| Error::new(format!("cannot start run.sh: {cause}")).help("make it executable");
    let mut script = command.spawn().map_err(start_error)?;

    let parent_ended = std::thread::spawn(wait_for_parent_to_end);
    while matches!(script.try_wait(), Ok(None)) && !parent_ended.is_finished() {
        std::thread::sleep(POLL_INTERVAL);
    }

    // A script's `tee` may still be writing its log. After that, SIGTERM lets a launcher end its ranks.
    let group = Pid::from_child(&script);
    let ended = Instant::now();
    for (delay, signal) in [(Duration::from_millis(200), Signal::TERM), (Duration::from_secs(1), Signal::KILL)] {
        while script.try_wait().is_ok() && test_kill_process_group(group).is_ok() && ended.elapsed() < delay {
            std::thread::sleep(POLL_INTERVAL);
        }
        let _ = kill_process_group(group, signal);
    }

    let status = script.wait().map_err(Error::new)?;
    // As in a shell, a signal gives 128 plus its number.
    let code = status.code().or(status.signal().map(|signal| 128 + signal));
    Ok(code.and_then(|code| u8::try_from(code).ok()).unwrap_or(1))
}

#[cfg(not(unix))]
pub fn run_external_script() -> Result<u8> {
    Err(Error::new("run.sh needs a Unix system").help("start each participant by hand"))
}
