//! How much memory this process may still take.

use std::fs::read_to_string;

/// The limit and the use of the process's control group, in version 2 and in version 1.
const GROUP_FILES: [[&str; 3]; 2] = [
    ["/sys/fs/cgroup", "memory.max", "memory.current"],
    ["/sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes"],
];
/// Where the system does not tell, as outside Linux.
const ASSUMED: f64 = 8e9;

/// The first number after `label` in the text of `file`.
fn number_in(file: &str, label: &str) -> Option<f64> {
    read_to_string(file).ok()?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

/// The least of what the machine, the control groups of a container or a batch job, and `ulimit -v` leave, in bytes.
pub fn available() -> f64 {
    let mut least = number_in("/proc/meminfo", "MemAvailable:").map_or(ASSUMED, |kilobytes| 1024.0 * kilobytes);
    if let Some(limit) = number_in("/proc/self/limits", "Max address space") {
        least = least.min(limit - 1024.0 * number_in("/proc/self/status", "VmSize:").unwrap_or(0.0));
    }
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let paths = groups.lines().filter_map(|line| line.splitn(3, ':').nth(2));
    for group in paths.flat_map(|path| std::path::Path::new(path).ancestors()) {
        for [root, limit, used] in GROUP_FILES {
            let number = |name| number_in(&format!("{root}{}/{name}", group.display()), "");
            if let (Some(limit), Some(used)) = (number(limit), number(used)) {
                least = least.min(limit - used);
            }
        }
    }
    least
}
