//! Runs the two participants as processes that couple through preCICE.

use std::fs::File;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use precice_config::{Role, Schedule};
use robin_fsi_input::{Error, Result};

use crate::case::settings_file;
use crate::output::Folder;
use crate::progress;

/// How long a participant may take to end by itself once its peer has failed. preCICE may never let it.
const GRACE: Duration = Duration::from_secs(2);

struct Process {
    role: Role,
    child: Child,
}

impl Process {
    fn start(role: Role, out: &Folder, threads: usize) -> Result<Self> {
        let start = || {
            let (settings, log) = (out.case().join(settings_file(role)), File::create(out.log(role))?);
            Command::new(std::env::current_exe()?)
                .args([role.name(), "--supervised", "--threads", &threads.to_string(), "--out"])
                .arg(std::path::absolute(out.path())?)
                .current_dir(settings.with_file_name(""))
                .stdin(Stdio::piped())
                .stdout(log.try_clone()?)
                .stderr(log)
                .spawn()
        };
        let child = start().map_err(|cause| Error::new(format!("cannot start the {}: {cause}", role.name())))?;
        Ok(Self { role, child })
    }

    fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if the process has already ended.
        drop(self.child.kill());
        drop(self.child.wait());
    }
}

/// Runs the copy of the case in `out`, with the fluid's and the solid's number of `threads`.
pub fn supervise(out: &Folder, schedule: Schedule, threads: [usize; 2]) -> Result<()> {
    let mut processes = [Process::start(Role::Fluid, out, threads[0])?, Process::start(Role::Solid, out, threads[1])?];
    let mut first_failure = None;
    progress::watch(out, &[Role::Fluid, Role::Solid], schedule, || {
        let mut all_ended = true;
        for process in &mut processes {
            match process.status() {
                Some(status) if !status.success() => {
                    first_failure.get_or_insert((process.role, status, Instant::now()));
                }
                Some(_) => {}
                None => all_ended = false,
            }
        }
        all_ended || first_failure.is_some_and(|(.., since)| since.elapsed() > GRACE)
    })?;
    first_failure.map_or(Ok(()), |(role, status, _)| {
        Err(Error::new(format!("the {} ended with {status}", role.name()))
            .help(format!("see {}", out.log(role).display())))
    })
}

/// Ends this process when its supervisor has gone, which closes the standard input.
pub fn end_with_supervisor() {
    std::thread::spawn(|| {
        drop(std::io::copy(&mut std::io::stdin(), &mut std::io::sink()));
        std::process::exit(1);
    });
}
