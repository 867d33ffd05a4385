//! The connection file: where to listen, and the key that signs the messages.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use serde_json::Value;

use super::Fault;

const SCHEME: &str = "hmac-sha256";

pub struct Connection {
    pub shell: String,
    pub control: String,
    pub iopub: String,
    pub stdin: String,
    pub heartbeat: String,
    /// Empty if messages are not signed.
    pub key: String,
}

impl Connection {
    pub fn read(path: &Path) -> Result<Self, Fault> {
        let parse =
            |file| serde_json::from_reader(BufReader::new(file)).map_err(|why| format!("it is not JSON: {why}"));
        let settings = File::open(path).map_err(|cause| cause.to_string()).and_then(parse);
        settings.and_then(|settings| Self::new(&settings)).map_err(|cause| {
            let hint = "Jupyter writes this file and starts the kernel itself, after `koebe kernel --install`";
            (format!("cannot use the connection file {}: {cause}", path.display()), hint)
        })
    }

    fn new(settings: &Value) -> Result<Self, String> {
        let key = text(settings, "key", None)?;
        let scheme = text(settings, "signature_scheme", Some(SCHEME))?;
        if scheme != SCHEME && !(scheme.is_empty() && key.is_empty()) {
            return Err(format!("the signature scheme `{scheme}` is not known; the kernel has only {SCHEME}"));
        }
        if !settings["curve_secretkey"].is_null() {
            return Err("it asks for CurveZMQ encryption, which the kernel does not have".to_owned());
        }
        Ok(Self {
            shell: address(settings, "shell_port")?,
            control: address(settings, "control_port")?,
            iopub: address(settings, "iopub_port")?,
            stdin: address(settings, "stdin_port")?,
            heartbeat: address(settings, "hb_port")?,
            key: key.to_owned(),
        })
    }

    pub fn addresses(&self) -> [&str; 5] {
        [&self.shell, &self.control, &self.iopub, &self.stdin, &self.heartbeat]
    }
}

fn text<'a>(settings: &'a Value, name: &str, default: Option<&'a str>) -> Result<&'a str, String> {
    match &settings[name] {
        Value::Null => default.ok_or_else(|| format!("it has no `{name}`")),
        value => value.as_str().ok_or_else(|| format!("`{name}` must be a text")),
    }
}

/// As ZeroMQ writes it.
fn address(settings: &Value, name: &str) -> Result<String, String> {
    let port = settings[name].as_u64().filter(|port| (1..=u64::from(u16::MAX)).contains(port));
    let port = port.ok_or_else(|| format!("`{name}` must be a whole number from 1 to 65535"))?;
    match (text(settings, "transport", Some("tcp"))?, text(settings, "ip", None)?) {
        ("tcp", "*") => Ok(format!("tcp://0.0.0.0:{port}")),
        ("tcp", host) if host.contains(':') && !host.starts_with('[') => Ok(format!("tcp://[{host}]:{port}")),
        ("tcp", host) => Ok(format!("tcp://{host}:{port}")),
        ("ipc", stem) => Ok(format!("ipc://{stem}-{port}")),
        (other, _) => Err(format!("the transport `{other}` is not known; the kernel has tcp and ipc")),
    }
}
