//! Runs the real program, to learn its memory as well as its time.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::table::Cost;

/// In front of all code. `timed(work)` prints what `work` gives, and then the seconds that it took.
const TOOLS: &str = "timed(work) = print(elapsed(() -> print(work())))
least_time(work, rounds) = print(min([elapsed(work) for round in 1:rounds]))";

pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_koebe"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

/// The numbers that the code prints, one to a line, and the most megabytes that it has held by then. The program is
/// kept running, since the system forgets that number when it ends.
pub fn run<const N: usize>(code: &str, threads: usize) -> ([f64; N], Option<f64>) {
    let mut command = command();
    command.args(["--threads", &threads.to_string(), "-e", &format!("{TOOLS}\n{code}\nwhile true\nend")]);
    let mut child = command.stdout(Stdio::piped()).spawn().expect("the program starts");
    let mut output = BufReader::new(child.stdout.take().expect("it is piped")).lines();
    let numbers: [Option<f64>; N] = std::array::from_fn(|_| output.next()?.ok()?.parse().ok());
    let megabytes = peak_megabytes(child.id());
    child.kill().and_then(|()| child.wait()).expect("the program ends");
    (numbers.map(|number| number.expect("the program prints a number")), megabytes)
}

/// The best of some runs of code that prints its error, and then its seconds.
pub fn cost(code: &str, threads: usize, rounds: usize, allowed: f64) -> Cost {
    let round = |_| {
        let ([error, seconds], megabytes) = run(code, threads);
        assert!(error <= allowed, "the error is {error:e}, above {allowed:e}, in\n{code}");
        Cost { seconds, megabytes, error: Some(error) }
    };
    (0..rounds).map(round).reduce(Cost::quicker).expect("there is a round")
}

pub fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes: f64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok())?;
    Some(kibibytes * 1024.0 / 1e6)
}
