//! Turns the files of a case and the command line's overrides into a validated [`Case`], whose participants are ready
//! to solve. This crate writes and prints nothing. It is internal to robin-fsi, and its API may change in any release.
//!
//! Start reading at [`load_case`]. It finds the participants' folders, reads each settings file with its `--set`
//! changes, parses it once, reads the XML, builds the participants, and checks them against each other.

mod adapter_config;
mod case;
mod change;
mod copy;
mod coupling_config;
mod description;
mod exchange;
mod file_names;
mod interface_checks;
mod layout;
mod load;
mod overrides;
mod participant;
mod prestress;
mod schedule;
mod schema;
mod settings_file;
mod xml_changes;
mod xml_key;

pub use case::Case;
pub use copy::files_of_copy;
pub use coupling_config::CouplingConfig;
pub use description::{added_mass_warning, describe_integrators, describe_participants, describe_schedule, warnings};
pub use exchange::{Exchange, describe_data};
pub use file_names::{CONFIG_FILE, settings_file_name, usual_settings_path};
pub use interface_checks::{InterfaceExtent, explain_gap};
pub use layout::{ExternalParticipant, has_own_participant};
pub use load::{SingleParticipant, check_against_sibling_solid, load_case};
pub use overrides::{FolderChoice, Overrides};
pub use participant::OwnParticipant;
pub use schema::{key_table, settings_schema};
pub use xml_changes::MOST_SOLVES;
