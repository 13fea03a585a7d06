//! The folder `precice-run`, in which a waiting participant leaves its network address. An address that a killed run
//! has left there makes the next run hang.

use std::fs;
use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};

use precice_config::ParticipantConfig;
use robin_fsi_input::{Error, Result};

use crate::console::say;

#[derive(PartialEq)]
enum AddressState {
    InUse,
    Stale,
    /// The file holds no address, or that of another machine.
    Unknown,
}

fn address_folder(exchange_directory: &Path) -> PathBuf {
    exchange_directory.canonicalize().unwrap_or_else(|_| exchange_directory.to_owned()).join("precice-run")
}

/// The files in `folder` and in all folders below it.
fn files_below(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.extend(files_below(&entry.path()));
        } else {
            files.push(entry.path());
        }
    }
    files
}

fn read_address(file: &Path) -> Option<SocketAddr> {
    fs::read_to_string(file).ok()?.lines().next()?.trim().parse().ok()
}

/// Connecting would disturb a participant that listens at the address in `file`, so this tries to bind it instead.
fn address_state(file: &Path) -> AddressState {
    let Some(address) = read_address(file) else { return AddressState::Unknown };
    match TcpListener::bind(address) {
        Ok(_) => AddressState::Stale,
        Err(cause) if cause.kind() == ErrorKind::AddrInUse => AddressState::InUse,
        Err(_) => AddressState::Unknown,
    }
}

/// Removes the folder for a run that starts all its participants. Fails if another run's participant waits there.
pub fn clear_addresses(exchange_directory: &Path) -> Result<()> {
    let folder = address_folder(exchange_directory);
    let files = files_below(&folder);
    if files.iter().any(|file| address_state(file) == AddressState::InUse) {
        let error = Error::in_file(&folder, "belongs to a participant that is waiting for its peer");
        return Err(error.help("end that one first"));
    }
    match fs::remove_dir_all(&folder) {
        Ok(()) if files.is_empty() => {}
        Ok(()) => say(format!("removed the stale {}", folder.display())),
        Err(cause) if cause.kind() == ErrorKind::NotFound => {}
        Err(cause) => {
            return Err(Error::in_file(&folder, format!("cannot be removed: {cause}")).help("remove it by hand"));
        }
    }
    Ok(())
}

/// Removes the addresses at which nothing listens, and tells the user where `participant` will wait for each peer.
pub fn announce_wait(participant: &ParticipantConfig) {
    for (peer, directory) in participant.peers.iter().zip(&participant.exchange_directories) {
        let folder = address_folder(directory.as_ref());
        for file in files_below(&folder) {
            if address_state(&file) == AddressState::Stale {
                // This fails if a peer has just connected, and has removed the file itself.
                drop(fs::remove_file(file));
            }
        }
        say(format!("waiting for {peer} to connect through {}", folder.display()));
    }
}
