//! A Jupyter client for the tests. It shares no code with the kernel, and checks every signature that it is sent.

use std::fs::File;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicUsize, Ordering};

use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;
use zeromq::{DealerSocket, Socket, SocketRecv, SocketSend, SubSocket, ZmqMessage};

use crate::program::{Folder, PATIENCE, wait};

pub const KEY: &str = "a key";
const DELIMITER: &[u8] = b"<IDS|MSG>";

/// Its sockets are files in its own folder, so tests never compete for ports.
pub struct Kernel {
    pub process: Child,
    pub folder: Folder,
    key: &'static str,
}

pub fn connection(transport: &str, ip: &str, ports: [u16; 5], key: &str) -> Value {
    json!({
        "transport": transport, "ip": ip, "key": key, "signature_scheme": "hmac-sha256",
        "shell_port": ports[0], "control_port": ports[1], "iopub_port": ports[2], "stdin_port": ports[3], "hb_port": ports[4],
    })
}

impl Kernel {
    pub fn start() -> Self {
        Self::start_with(KEY, |folder| folder.command(&["kernel", "connection.json"]))
    }

    pub fn start_with(key: &'static str, command: impl FnOnce(&Folder) -> Command) -> Self {
        let folder = Folder::new();
        folder.write("connection.json", connection("ipc", "socket", [1, 2, 3, 4, 5], key).to_string());
        let process = command(&folder).stderr(File::create(folder.path("log")).unwrap()).spawn().unwrap();
        Self { process, folder, key }
    }

    pub async fn connect<S: Socket>(&self, port: u16) -> S {
        let mut socket = S::new();
        let address = format!("ipc://{}-{port}", self.folder.path("socket").display());
        patiently(socket.connect(&address)).await.unwrap();
        socket
    }

    pub async fn subscribe(&self) -> SubSocket {
        let mut socket: SubSocket = self.connect(3).await;
        socket.subscribe("").await.unwrap();
        socket
    }

    /// A client whose subscription has taken effect.
    pub async fn client(&self) -> Client {
        let (shell, control) = (self.channel(1).await, self.channel(2).await);
        let mut client = Client { shell, control, iopub: self.subscribe().await };
        while tokio::time::timeout(PATIENCE / 200, client.iopub.recv()).await.is_err() {
            client.control.ask("kernel_info_request", json!({})).await;
        }
        client
    }

    pub async fn channel(&self, port: u16) -> Channel {
        Channel { socket: self.connect(port).await, key: self.key }
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        wait(&mut self.process, PATIENCE).expect("the kernel does not end")
    }
}

impl Drop for Kernel {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

pub async fn patiently<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, work).await.expect("the kernel does not answer")
}

#[derive(Debug)]
pub struct Message {
    pub kind: String,
    /// The id of the request.
    pub parent: String,
    pub content: Value,
}

pub struct Channel {
    pub socket: DealerSocket,
    key: &'static str,
}

impl Channel {
    /// Gives the request's id.
    pub async fn send(&mut self, kind: &str, content: Value) -> String {
        let (id, frames) = encode(self.key, kind, &content.to_string());
        self.socket.send(frames).await.unwrap();
        id
    }

    /// The content of the next reply, which must be to this request.
    pub async fn reply(&mut self, id: &str) -> Value {
        let reply = decode(self.key, &patiently(self.socket.recv()).await.unwrap());
        assert!(reply.parent == id && reply.kind.ends_with("_reply"), "{reply:?} does not answer {id}");
        reply.content
    }

    pub async fn ask(&mut self, kind: &str, content: Value) -> Value {
        let id = self.send(kind, content).await;
        self.reply(&id).await
    }
}

pub struct Client {
    pub shell: Channel,
    pub control: Channel,
    pub iopub: SubSocket,
}

impl Client {
    /// The next thing that is published about a request.
    pub async fn hear(&mut self, id: &str) -> Message {
        loop {
            let message = decode(self.shell.key, &patiently(self.iopub.recv()).await.unwrap());
            if message.parent == id {
                return message;
            }
        }
    }

    pub async fn hear_until_idle(&mut self, id: &str) -> Vec<Message> {
        let mut messages = Vec::new();
        loop {
            match self.hear(id).await {
                message if message.content["execution_state"] == "idle" => return messages,
                message => messages.push(message),
            }
        }
    }

    /// What is published between busy and idle.
    pub async fn outputs(&mut self, id: &str) -> Vec<Message> {
        assert_eq!(self.hear(id).await.content["execution_state"], "busy");
        self.hear_until_idle(id).await
    }

    pub async fn request(&mut self, kind: &str, content: Value) -> (Value, Vec<Message>) {
        let id = self.shell.send(kind, content).await;
        let outputs = self.outputs(&id).await;
        (self.shell.reply(&id).await, outputs)
    }

    /// The reply, and the outputs after the echo of the code.
    pub async fn run(&mut self, code: &str) -> (Value, Vec<Message>) {
        let (reply, mut outputs) = self.request("execute_request", json!({ "code": code })).await;
        assert_eq!(outputs.remove(0).content, json!({ "code": code, "execution_count": reply["execution_count"] }));
        (reply, outputs)
    }

    pub async fn value(&mut self, code: &str) -> Value {
        let (reply, outputs) = self.run(code).await;
        outputs.last().unwrap_or_else(|| panic!("no value: {reply}")).content["data"]["text/plain"].clone()
    }

    /// Starts a cell, and waits for the first message of this kind about it.
    pub async fn start(&mut self, code: &str, kind: &str) -> String {
        let id = self.shell.send("execute_request", json!({ "code": code })).await;
        while self.hear(&id).await.kind != kind {}
        id
    }
}

fn signature(key: &str, parts: &[&[u8]]) -> String {
    let mut mac = Hmac::<Sha256>::new_from_slice(key.as_bytes()).unwrap();
    mac.update(&parts.concat());
    mac.finalize().into_bytes().iter().filter(|_| !key.is_empty()).map(|byte| format!("{byte:02x}")).collect()
}

pub fn frames(parts: &[&[u8]]) -> ZmqMessage {
    let mut frames = ZmqMessage::from(parts[0].to_vec());
    parts[1..].iter().for_each(|part| frames.push_back(part.to_vec().into()));
    frames
}

pub fn signed(key: &str, header: &str, content: &str) -> ZmqMessage {
    let parts = [header, "{}", "{}", content].map(str::as_bytes);
    frames(&[&[DELIMITER, signature(key, &parts).as_bytes()], &parts[..]].concat())
}

pub fn encode(key: &str, kind: &str, content: &str) -> (String, ZmqMessage) {
    static SENT: AtomicUsize = AtomicUsize::new(0);
    let id = SENT.fetch_add(1, Ordering::Relaxed).to_string();
    let header = json!({ "msg_id": id, "msg_type": kind, "session": "test", "username": "test", "version": "5.3" });
    (id, signed(key, &header.to_string(), content))
}

fn decode(key: &str, frames: &ZmqMessage) -> Message {
    let frames: Vec<&[u8]> = frames.iter().map(|frame| &frame[..]).skip_while(|&frame| frame != DELIMITER).collect();
    assert_eq!(frames[1], signature(key, &frames[2..6]).as_bytes());
    let [header, parent, _, content] = [2, 3, 4, 5].map(|k| serde_json::from_slice::<Value>(frames[k]).unwrap());
    let text = |field: &Value| field.as_str().unwrap_or_default().to_owned();
    Message { kind: text(&header["msg_type"]), parent: text(&parent["msg_id"]), content }
}
