//! Runs the real program, in a temporary folder.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// A guard against hanging, not a measure of speed.
pub const PATIENCE: Duration = Duration::from_secs(60);
const POLL: Duration = Duration::from_millis(2);

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// `KOEBE_PROGRAM` puts another build under test, such as an installed one.
pub fn program() -> PathBuf {
    std::env::var_os("KOEBE_PROGRAM").unwrap_or_else(|| env!("CARGO_BIN_EXE_koebe").into()).into()
}

/// What a folder of the repository holds, in order.
pub fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub fn files(folder: &str, extension: &str) -> impl Iterator<Item = PathBuf> {
    entries(folder).into_iter().filter(move |path| path.extension().is_some_and(|found| found == extension))
}

pub struct Folder(TempDir);

pub struct Running {
    child: Child,
    streams: Folder,
}

pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub output: String,
    pub reports: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With copies of the test data and the examples' outlines, and of `examples` as a user in a checkout sees it.
    pub fn with_data() -> Self {
        let folder = Self::new();
        let sources = entries("tests/data").into_iter().chain(files("examples", "geojson"));
        sources.chain([root().join("examples")]).for_each(|source| copy_into(&source, folder.0.path()));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into_owned()
    }

    /// The folder is its home too, so that no test touches the user's history.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(program());
        command.args(arguments).current_dir(self.0.path()).env("HOME", self.0.path());
        command.env("TERM", "xterm").env_remove("XDG_DATA_HOME").env_remove("NO_COLOR");
        command
    }

    pub fn start(&self, arguments: &[&str], input: &str) -> Running {
        Running::new(self.command(arguments), input)
    }

    /// Runs it from a shell that has first been given a command, such as `ulimit`.
    #[cfg(unix)]
    pub fn run_after(&self, preparation: &str, arguments: &[&str]) -> Run {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{preparation}; exec \"$0\" \"$@\"")]).arg(program()).args(arguments);
        shell.current_dir(self.0.path());
        Running::new(shell, "").finish(5 * PATIENCE).expect("the program hangs")
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.start(arguments, "").finish(PATIENCE).expect("the program hangs")
    }
}

impl Running {
    /// The streams are files, which never fill up and block as pipes do.
    fn new(mut command: Command, input: &str) -> Self {
        let streams = Folder::new();
        streams.write("in", input);
        command.stdin(File::open(streams.path("in")).unwrap());
        command.stdout(File::create(streams.path("out")).unwrap()).stderr(File::create(streams.path("err")).unwrap());
        Self { child: command.spawn().unwrap(), streams }
    }

    /// `None` if it takes longer than the limit.
    pub fn finish(mut self, limit: Duration) -> Option<Run> {
        let status = wait(&mut self.child, limit)?;
        Some(Run { status, output: self.streams.read("out"), reports: self.streams.read("err") })
    }
}

/// The exit status, or `None` if the child had to be killed.
pub fn wait(child: &mut Child, limit: Duration) -> Option<Option<i32>> {
    let start = Instant::now();
    while start.elapsed() < limit {
        match child.try_wait().unwrap() {
            Some(status) => return Some(status.code()),
            None => std::thread::sleep(POLL),
        }
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    None
}

fn copy_into(source: &Path, folder: &Path) {
    let target = folder.join(source.file_name().unwrap());
    if source.is_dir() {
        fs::create_dir(&target).unwrap();
        entries(source).iter().for_each(|entry| copy_into(entry, &target));
    } else {
        fs::write(target, fs::read(source).unwrap()).unwrap();
    }
}
