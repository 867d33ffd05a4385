//! How much more memory the process may take. Only Linux tells; elsewhere nothing is known.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

/// This share of a limit is kept free, for what is allocated before a computation stops.
const MARGIN: f64 = 0.1;

/// However much of the machine other programs hold, this share of it counts as ours.
const LEAST_SHARE: f64 = 0.25;

/// The limit that is nearest. Sizes are in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Room {
    pub limit: f64,
    used: f64,
    /// What sets the limit, as a phrase.
    pub cause: &'static str,
}

/// The limits that stay as they are while the process runs; infinite where there is none.
struct Caps {
    address_space: f64,
    data: f64,
    group: f64,
}

impl Room {
    pub fn now() -> Option<Self> {
        static CAPS: OnceLock<Caps> = OnceLock::new();
        let caps = CAPS.get_or_init(|| Caps::new(&read("/proc/self/limits"), &read("/proc/self/cgroup"), read));
        Self::nearest(caps, &read("/proc/self/status"), &read("/proc/meminfo"))
    }

    fn nearest(caps: &Caps, process: &str, machine: &str) -> Option<Self> {
        let bytes = |text, name| number_after(text, name).map(|kilobytes| 1024.0 * kilobytes);
        let resident = bytes(process, "VmRSS:")?;
        let held = resident + bytes(process, "VmSwap:").unwrap_or(0.0);
        let free =
            bytes(machine, "MemAvailable:").unwrap_or(f64::INFINITY) + bytes(machine, "SwapFree:").unwrap_or(0.0);
        let ours = (held + free).max(LEAST_SHARE * bytes(machine, "MemTotal:").unwrap_or(0.0));
        let rooms = [
            (caps.address_space, bytes(process, "VmSize:")?, "`ulimit -v`"),
            (caps.data, bytes(process, "VmData:")?, "`ulimit -d`"),
            (caps.group, resident, "the container"),
            (ours, held, "the machine"),
        ];
        let rooms = rooms.into_iter().map(|(limit, used, cause)| Self { limit, used, cause });
        rooms.filter(|room| room.limit.is_finite()).min_by(|a, b| a.spare().total_cmp(&b.spare()))
    }

    pub fn margin(&self) -> f64 {
        MARGIN * self.limit
    }

    /// Negative once the margin is in use.
    pub fn spare(&self) -> f64 {
        self.limit - self.margin() - self.used
    }
}

impl Caps {
    /// A control group is bound by those above it too. Its limit has one name in each version of their interface.
    fn new(limits: &str, groups: &str, read: impl Fn(&str) -> String) -> Self {
        let mut group = f64::INFINITY;
        for line in groups.lines() {
            let (root, file, path) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", path] => ("/sys/fs/cgroup", "memory.max", path),
                [_, "memory", path] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", path),
                _ => continue,
            };
            let limit = |folder: &Path| number_after(&read(&format!("{root}{}", folder.join(file).display())), "");
            group = Path::new(path).ancestors().filter_map(limit).fold(group, f64::min);
        }
        let cap = |name| number_after(limits, name).unwrap_or(f64::INFINITY);
        Self { address_space: cap("Max address space"), data: cap("Max data size"), group }
    }
}

fn read(path: &str) -> String {
    if cfg!(target_os = "linux") { read_to_string(path).unwrap_or_default() } else { String::new() }
}

/// The first word after the name that starts a line. `unlimited` and `max` give nothing.
fn number_after(text: &str, name: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROCESS: &str = "VmSize:\t 900 kB\nVmRSS:\t 100 kB\nVmData:\t 700 kB\nVmSwap:\t 0 kB\n";

    fn nearest(limits: &str, groups: &str, available: u32) -> (f64, &'static str) {
        let read = |path: &str| match path {
            "/sys/fs/cgroup/job/memory.max" => "307200\n".to_owned(),
            "/sys/fs/cgroup/memory/memory.limit_in_bytes" => "204800\n".to_owned(),
            _ => "max\n".to_owned(),
        };
        let machine = format!("MemTotal: 8000 kB\nMemAvailable: {available} kB\nSwapFree: 0 kB\n");
        let room = Room::nearest(&Caps::new(limits, groups, read), PROCESS, &machine).unwrap();
        (room.limit / 1024.0, room.cause)
    }

    #[test]
    fn the_nearest_limit_counts() {
        let capped = "Max data size  1024000  unlimited  bytes\nMax address space  unlimited  unlimited  bytes\n";
        assert_eq!(nearest("", "0::/\n", 5000), (5100.0, "the machine"));
        assert_eq!(nearest("", "", 10), (2000.0, "the machine"));
        assert_eq!(nearest(capped, "", 5000), (1000.0, "`ulimit -d`"));
        assert_eq!(nearest(capped, "0::/job/step\n", 5000), (300.0, "the container"));
        assert_eq!(nearest("", "5:cpu:/job\n4:memory:/unseen\n", 5000), (200.0, "the container"));
    }
}
