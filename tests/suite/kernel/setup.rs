//! Installing the kernel, and starting it wrongly.

use std::net::TcpListener;

use serde_json::{Value, json};

use super::client::{KEY, connection};
use crate::program::{Folder, program};

#[test]
fn the_kernelspec_goes_where_jupyter_looks() {
    let folder = Folder::new();
    let home = if cfg!(target_os = "macos") { "Library/Jupyter" } else { ".local/share/jupyter" };
    let xdg = if cfg!(target_os = "macos") { home } else { "xdg/jupyter" };
    let cases: [(&[&str], &str, &str); 4] = [
        (&[], "", home),
        (&[], "XDG_DATA_HOME", xdg),
        (&[], "JUPYTER_DATA_DIR", "xdg"),
        (&["--prefix", "venv"], "JUPYTER_DATA_DIR", "venv/share/jupyter"),
    ];
    for (flags, variable, data) in cases {
        let mut command = folder.command(&["kernel", "--install"]);
        command.args(flags).env_remove("JUPYTER_DATA_DIR");
        let run = command.envs((!variable.is_empty()).then(|| (variable, folder.path("xdg")))).output().unwrap();
        assert!(
            run.status.success() && String::from_utf8_lossy(&run.stdout).contains(&format!("{data}/kernels/koebe"))
        );
        let specification: Value =
            serde_json::from_str(&folder.read(&format!("{data}/kernels/koebe/kernel.json"))).unwrap();
        assert_eq!(specification["argv"], json!([program().canonicalize().unwrap(), "kernel", "{connection_file}"]));
    }
    folder.write("file", "");
    let run = folder.run(&["kernel", "--install", "--prefix", "file"]);
    assert!(run.status == Some(1) && run.reports.contains("cannot install"), "{}", run.reports);
}

#[test]
fn a_bad_start_says_what_is_wrong() {
    let folder = Folder::new();
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    let with = |name: &str, value: Value| {
        let mut settings = connection("tcp", "127.0.0.1", [port; 5], KEY);
        settings[name] = value;
        settings.to_string()
    };
    let cases = [
        ("{".to_owned(), "not JSON".to_owned()),
        (with("key", Value::Null), "no `key`".to_owned()),
        (with("hb_port", json!(70_000)), "`hb_port` must be".to_owned()),
        (with("transport", json!("udp")), "`udp`".to_owned()),
        (with("signature_scheme", json!("hmac-md5")), "`hmac-md5`".to_owned()),
        (with("kernel_name", json!("koebe")), format!("cannot listen on tcp://127.0.0.1:{port}")),
    ];
    for (contents, expected) in cases {
        folder.write("connection.json", contents);
        let run = folder.run(&["kernel", "connection.json"]);
        assert!(run.status == Some(1) && run.reports.contains(&expected), "{}", run.reports);
    }
    assert!(folder.run(&["kernel", "missing.json"]).reports.contains("connection file missing.json"));
    for usage in [&["kernel"][..], &["kernel", "--prefix", "venv"], &["kernel", "--install", "connection.json"]] {
        assert_eq!(folder.run(usage).status, Some(2));
    }
}
