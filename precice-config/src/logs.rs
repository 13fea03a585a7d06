//! The names of the logs that preCICE writes into each participant's working folder.

use crate::Config;

/// The log of one watch point or watch integral.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct WatchLog {
    /// The participant that writes the log.
    pub participant: String,
    /// The name of the watch point or the watch integral.
    pub name: String,
    /// The name of the file.
    pub file: String,
}

impl Config {
    /// The logs of all watch points and watch integrals.
    pub fn watch_logs(&self) -> Vec<WatchLog> {
        let mut logs = Vec::new();
        for element in self.root.all("participant") {
            let participant = element.get("name").unwrap_or_default().to_owned();
            for (tag, kind) in [("watch-point", "watchpoint"), ("watch-integral", "watchintegral")] {
                for name in element.all(tag).filter_map(|watched| watched.get("name")) {
                    let file = format!("precice-{participant}-{kind}-{name}.log");
                    logs.push(WatchLog { participant: participant.clone(), name: name.to_owned(), file });
                }
            }
        }
        logs
    }

    /// The files in which the participants of implicit schemes log the iterations of each window.
    pub fn iteration_logs(&self) -> Vec<String> {
        let schemes = self.root.all("coupling-scheme:").filter(|scheme| !scheme.name.ends_with("-explicit"));
        let members = schemes.flat_map(|scheme| scheme.all("participants").chain(scheme.all("participant")));
        let names =
            members.flat_map(|member| ["first", "second", "name"].into_iter().filter_map(|key| member.get(key)));
        names.map(|name| format!("precice-{name}-iterations.log")).collect()
    }
}
