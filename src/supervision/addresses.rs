//! `precice-run/`, where a waiting participant leaves its address. One that a killed run left misleads the next.

use std::fs;
use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};

use precice_config::ParticipantConfig;
use robin_fsi_input::{Error, Result};

use crate::say;

fn within(exchange_directory: &Path) -> PathBuf {
    exchange_directory.canonicalize().unwrap_or_else(|_| exchange_directory.to_owned()).join("precice-run")
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .flat_map(|entry| {
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) { files(&entry.path()) } else { vec![entry.path()] }
        })
        .collect()
}

/// Whether something listens at the address in `file`, if that can be told here. Connecting would disturb it, so this
/// tries to take the address instead.
fn is_live(file: &Path) -> Option<bool> {
    let address: SocketAddr = fs::read_to_string(file).ok()?.lines().next()?.trim().parse().ok()?;
    TcpListener::bind(address)
        .map_or_else(|cause| (cause.kind() == ErrorKind::AddrInUse).then_some(true), |_| Some(false))
}

/// Removes the folder in `exchange_directory` for a run that starts all its participants, unless another waits there.
pub fn clear(exchange_directory: &Path) -> Result<()> {
    let folder = within(exchange_directory);
    let addresses = files(&folder);
    if addresses.iter().any(|file| is_live(file) == Some(true)) {
        return Err(
            Error::in_file(&folder, "belongs to a participant that is waiting for its peer").help("end that one first")
        );
    }
    match fs::remove_dir_all(&folder) {
        Ok(()) if addresses.is_empty() => {}
        Ok(()) => say(format!("removed the stale {}", folder.display())),
        Err(cause) if cause.kind() == ErrorKind::NotFound => {}
        Err(cause) => {
            return Err(Error::in_file(&folder, format!("cannot be removed: {cause}")).help("remove it by hand"));
        }
    }
    Ok(())
}

/// Removes the addresses at which nothing listens, and says where `member` will wait.
pub fn announce(member: &ParticipantConfig) {
    for (peer, directory) in member.peers.iter().zip(&member.exchange_directories) {
        let folder = within(directory.as_ref());
        for file in files(&folder).iter().filter(|file| is_live(file) == Some(false)) {
            // A peer that has just connected removes its own.
            drop(fs::remove_file(file));
        }
        say(format!("waiting for {peer} to connect through {}", folder.display()));
    }
}
