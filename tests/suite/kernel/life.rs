//! Interrupting and ending.

use std::process::Command;
use std::time::Duration;

use serde_json::json;
use zeromq::{DealerSocket, ReqSocket, SocketRecv, SocketSend};

use super::client::{KEY, Kernel, patiently};
use crate::program::program;

const ENDLESS: &str = "while true; end";

#[tokio::test]
async fn an_interrupt_stops_the_cell_and_keeps_the_definitions() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    client.run("a = 5").await;
    // With nothing to stop, it must not stop the next cell.
    client.control.ask("interrupt_request", json!({})).await;
    assert_eq!(client.value("a").await, "5");

    let flood = "while true; print(\"a line that is printed for ever\"); end";
    for (code, after, by_signal) in [(ENDLESS, "status", false), (ENDLESS, "status", true), (flood, "stream", false)] {
        let id = client.start(code, after).await;
        if by_signal {
            assert!(
                Command::new("sh")
                    .args(["-c", &format!("kill -INT {}", kernel.process.id())])
                    .status()
                    .unwrap()
                    .success()
            );
        } else {
            assert_eq!(client.control.ask("interrupt_request", json!({})).await, json!({ "status": "ok" }));
        }
        assert_eq!(client.shell.reply(&id).await["ename"], "Interrupted");
        assert_eq!(client.value("a").await, "5");
    }
}

#[tokio::test]
async fn a_busy_kernel_beats_answers_and_shuts_down() {
    let mut kernel = Kernel::start();
    let mut client = kernel.client().await;
    let cell = client.start(ENDLESS, "execute_input").await;
    let _stdin: DealerSocket = kernel.connect(4).await;
    let mut heart: ReqSocket = kernel.connect(5).await;
    heart.send("ping".into()).await.unwrap();
    assert_eq!(patiently(heart.recv()).await.unwrap().into_vec(), ["ping"]);
    assert_eq!(client.control.ask("kernel_info_request", json!({})).await["status"], "ok");

    let id = client.control.send("shutdown_request", json!({ "restart": true })).await;
    assert_eq!(client.control.reply(&id).await, json!({ "status": "ok", "restart": true }));
    assert_eq!(client.outputs(&id).await[0].kind, "shutdown_reply");
    assert_eq!(client.shell.reply(&cell).await["ename"], "Interrupted");
    assert_eq!(kernel.exit_status(), Some(0));
    assert!(!kernel.folder.path("socket-1").exists());
}

#[tokio::test]
async fn a_new_kernel_takes_over_the_sockets_of_one_that_was_killed() {
    let mut kernel = Kernel::start();
    kernel.client().await.run("1").await;
    kernel.process.kill().and_then(|()| kernel.process.wait()).unwrap();
    kernel.process = kernel.folder.command(&["kernel", "connection.json"]).spawn().unwrap();
    let mut client = kernel.client().await;
    assert_eq!(client.run("2").await.0["execution_count"], 1);
    // Older clients ask on the shell channel.
    assert_eq!(client.request("shutdown_request", json!({})).await.0["restart"], false);
    assert_eq!(kernel.exit_status(), Some(0));
}

#[tokio::test]
async fn the_kernel_ends_when_jupyter_dies() {
    let mut jupyter = Kernel::start_with(KEY, |folder| {
        let mut shell = Command::new("sh");
        shell.args(["-c", "JPY_PARENT_PID=$$ \"$0\" kernel connection.json; true"]).arg(program());
        shell.current_dir(folder.path(""));
        shell
    });
    jupyter.client().await.start(ENDLESS, "execute_input").await;
    jupyter.process.kill().unwrap();
    patiently(async {
        while jupyter.folder.path("socket-1").exists() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    })
    .await;
}
