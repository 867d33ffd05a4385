//! Signatures, bad messages, floods, and clients that come and go.

use serde_json::json;
use zeromq::SocketSend;

use super::client::{Client, KEY, Kernel, encode, frames, signed};

#[tokio::test]
async fn forged_replayed_and_broken_messages_do_nothing() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    client.run("n = 0").await;
    let increment = r#"{"code": "n = n + 1"}"#;
    let (id, genuine) = encode(KEY, "execute_request", increment);
    let messages = [
        genuine.clone(),
        genuine,
        encode("another key", "execute_request", increment).1,
        encode("", "execute_request", increment).1,
        encode(KEY, "unheard_of_request", "{}").1,
        signed(KEY, "not JSON", increment),
        signed(KEY, "[]", increment),
        frames(&[b"\xff"]),
        frames(&[b"<IDS|MSG>", b"", b"{}"]),
    ];
    for message in messages {
        client.shell.socket.send(message).await.unwrap();
    }
    client.shell.reply(&id).await;
    assert_eq!(client.value("n").await, "1");
    assert!(kernel.folder.read("log").contains("its signature is wrong"));

    for content in ["{}", "[]", "{", r#"{"code": 7}"#] {
        let (id, message) = encode(KEY, "execute_request", content);
        client.shell.socket.send(message).await.unwrap();
        assert_eq!(client.shell.reply(&id).await["status"], "error");
    }
}

#[tokio::test]
async fn an_empty_key_turns_signing_off() {
    let kernel = Kernel::start_with("", |folder| folder.command(&["kernel", "connection.json"]));
    let mut client = kernel.client().await;
    assert_eq!([client.value("1 + 1").await, client.value("1 + 1").await], ["2", "2"]);
}

#[tokio::test]
async fn a_flood_arrives_whole_though_another_client_never_reads() {
    let kernel = Kernel::start();
    let (mut client, mut late) = (kernel.client().await, kernel.client().await);
    let id = client.shell.send("execute_request", json!({ "code": "for k in 1:200000; print(k); end" })).await;
    let expected: String = (1..=200_000).map(|k| format!("{k}\n")).collect();
    for reader in [&mut client, &mut late] {
        let outputs = reader.outputs(&id).await;
        assert!(outputs.len() < 2_000, "lines are not gathered");
        assert!(outputs.iter().filter_map(|output| output.content["text"].as_str()).collect::<String>() == expected);
    }
}

#[tokio::test]
async fn the_first_client_may_subscribe_after_it_asks() {
    let kernel = Kernel::start();
    let (mut shell, control) = (kernel.channel(1).await, kernel.channel(2).await);
    let id = shell.send("execute_request", json!({ "code": "print(7)" })).await;
    shell.reply(&id).await;
    let mut client = Client { shell, control, iopub: kernel.subscribe().await };
    assert_eq!(client.outputs(&id).await[1].content["text"], "7\n");
}

#[tokio::test]
async fn a_client_may_leave_while_its_cell_runs() {
    let kernel = Kernel::start();
    let (mut leaving, mut staying) = (kernel.client().await, kernel.client().await);
    let id = leaving.start("a = 3; print(a); while true; end", "stream").await;
    drop(leaving);
    staying.control.ask("interrupt_request", json!({})).await;
    assert_eq!(staying.hear_until_idle(&id).await.last().unwrap().kind, "error");
    assert_eq!(staying.value("a").await, "3");
}
