//! Runs the real program, to learn its memory as well as its time.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

/// The numbers that the code prints, one to a line, and on Linux the most megabytes that it has held by then. The
/// program is kept running, since the system forgets that number when it ends.
pub fn run<const N: usize>(code: &str, folder: &Path) -> ([f64; N], Option<f64>) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_koebe"));
    command.args(["-e", &format!("{code}\nwhile true\nend")]).current_dir(folder).stdout(Stdio::piped());
    let mut child = command.spawn().expect("the program starts");
    let mut output = BufReader::new(child.stdout.take().expect("it is piped")).lines();
    let numbers: [Option<f64>; N] = std::array::from_fn(|_| output.next()?.ok()?.parse().ok());
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
    child.kill().and_then(|()| child.wait()).expect("the program ends");
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    let megabytes = kibibytes.map(|kibibytes: f64| kibibytes * 1024.0 / 1e6);
    (numbers.map(|number| number.expect("the program prints a number")), megabytes)
}
