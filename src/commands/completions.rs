//! `robin-fsi completions`: prints a shell's script for completing the arguments.

use clap::Args;
use robin_fsi_runner::console::say;

#[derive(Args)]
pub struct Arguments {
    /// The shell that will read the script
    #[arg(value_enum)]
    shell: clap_complete::Shell,
}

/// `interface` is clap's description of all subcommands.
pub fn execute(arguments: &Arguments, mut interface: clap::Command) {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut interface, "robin-fsi", &mut script);
    say(String::from_utf8_lossy(&script));
}
