//! Stands between `run` and another solver's `run.sh`, so that nothing which that script starts outlives the run,
//! even if `run` itself is killed.

use robin_fsi_input::{Error, Result};

/// Runs `./run.sh` until it ends or the standard input closes, and then ends its whole process group.
#[cfg(unix)]
pub fn keep() -> Result<()> {
    use std::os::unix::process::CommandExt;
    use std::process::{Command, Stdio};
    use std::time::{Duration, Instant};

    use rustix::process::{Pid, Signal, kill_process_group, setsid, test_kill_process_group};

    use crate::progress::POLL;

    // Ctrl-C must not end this process before it has ended the others.
    let _ = setsid();
    let mut script = Command::new("./run.sh");
    script.env("ROBIN_FSI", std::env::current_exe().map_err(Error::new)?).stdin(Stdio::null()).process_group(0);
    let unstartable = |cause| Error::new(format!("cannot start run.sh: {cause}")).help("make it executable");
    let mut script = script.spawn().map_err(unstartable)?;
    let supervisor = std::thread::spawn(|| std::io::copy(&mut std::io::stdin(), &mut std::io::sink()));
    while matches!(script.try_wait(), Ok(None)) && !supervisor.is_finished() {
        std::thread::sleep(POLL);
    }
    let (group, ended) = (Pid::from_child(&script), Instant::now());
    let mut linger = |limit: Duration| {
        while script.try_wait().is_ok() && test_kill_process_group(group).is_ok() && ended.elapsed() < limit {
            std::thread::sleep(POLL);
        }
    };
    // A script's `tee` may still be writing its log. Then mpirun and its like get the chance to end their own.
    linger(Duration::from_millis(200));
    let _ = kill_process_group(group, Signal::TERM);
    linger(Duration::from_secs(1));
    let _ = kill_process_group(group, Signal::KILL);
    let status = script.wait().map_err(Error::new)?;
    std::process::exit(
        status.code().or(std::os::unix::process::ExitStatusExt::signal(&status).map(|n| 128 + n)).unwrap_or(1),
    )
}

#[cfg(not(unix))]
pub fn keep() -> Result<()> {
    Err(Error::new("run.sh needs a Unix system").help("start each participant by hand"))
}
