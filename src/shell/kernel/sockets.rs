//! Binds the five sockets, moves messages between them and the threads that serve them, and ends the kernel.

use std::io::{Write, stderr};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{fs, thread};

use serde_json::json;
use tokio::sync::Notify;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::time::{sleep, timeout};
use zeromq::{PubSocket, RouterSocket, Socket, SocketRecv, SocketSend, ZmqError};

use super::broadcast::{News, broadcast};
use super::channels::{Controls, serve_control, serve_shell};
use super::connection::Connection;
use super::request::Request;
use super::wire::Wire;
use super::{Fault, parent};
use crate::runtime::Interpreter;
use crate::runtime::limits::STACK_BYTES;

/// Time for a running cell to stop and say so. After it the kernel ends anyway.
const TIME_TO_STOP: Duration = Duration::from_secs(1);
/// Time for the last messages to leave.
const LINGER: Duration = Duration::from_millis(200);
const POLL: Duration = Duration::from_millis(10);

/// Runs until a client asks for the end, or the Jupyter that started the kernel is gone.
pub fn serve(connection: &Connection, interpreter: Interpreter) -> Result<(), Fault> {
    let monitor = interpreter.monitor();
    let _ = ctrlc::set_handler(move || monitor.interrupt());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(cannot_start)?;
    runtime.block_on(run(connection, interpreter))
}

async fn run(connection: &Connection, interpreter: Interpreter) -> Result<(), Fault> {
    let orphaned = parent::departure();
    let (shell, control) = (bind(&connection.shell).await?, bind(&connection.control).await?);
    let (stdin, heartbeat) = (bind(&connection.stdin).await?, bind(&connection.heartbeat).await?);
    let iopub: PubSocket = bind(&connection.iopub).await?;

    let wire = Arc::new(Wire::new(&connection.key));
    let (news, queue) = unbounded_channel();
    let _ = news.send(News::message(&wire, "status", b"{}", &json!({ "execution_state": "starting" })));
    let (to_shell, shell_requests) = mpsc::channel();
    let (to_control, control_requests) = mpsc::channel();
    // A handshake takes several turns of the scheduler, so this is watching before the first one ends.
    tokio::spawn(broadcast(iopub, wire.clone(), queue));
    let shell = tokio::spawn(relay(shell, to_shell, wire.clone(), news.clone()));
    tokio::spawn(relay(control, to_control, wire, news));
    tokio::spawn(echo(heartbeat));
    tokio::spawn(ignore(stdin));

    let controls = Controls { monitor: interpreter.monitor(), closing: Arc::new(Notify::new()) };
    let (for_shell, for_control) = (controls.clone(), controls.clone());
    // Parsing deeply nested code needs the stack.
    let worker = thread::Builder::new().stack_size(STACK_BYTES);
    let worker = worker.spawn(move || serve_shell(&shell_requests, interpreter, &for_shell)).map_err(cannot_start)?;
    thread::Builder::new().spawn(move || serve_control(&control_requests, &for_control)).map_err(cannot_start)?;

    tokio::select! {
        () = controls.closing.notified() => {}
        () = orphaned => {}
    }
    shell.abort();
    let stopped = async {
        while !worker.is_finished() {
            controls.monitor.interrupt();
            sleep(POLL).await;
        }
    };
    let _ = timeout(TIME_TO_STOP, stopped).await;
    sleep(LINGER).await;
    connection.addresses().into_iter().filter_map(socket_file).for_each(|path| _ = fs::remove_file(path));
    Ok(())
}

fn cannot_start(cause: std::io::Error) -> Fault {
    (format!("cannot start the kernel: {cause}"), "the machine may be out of memory")
}

async fn bind<S: Socket>(address: &str) -> Result<S, Fault> {
    #[cfg(unix)]
    remove_if_abandoned(address);
    let mut socket = S::new();
    let cause = match socket.bind(address).await {
        Ok(_) => return Ok(socket),
        Err(ZmqError::Network(cause)) => cause.to_string(),
        Err(cause) => cause.to_string(),
    };
    let hint = "check the address in the connection file; another kernel may be using it";
    Err((format!("cannot listen on {address}: {cause}"), hint))
}

fn socket_file(address: &str) -> Option<&str> {
    address.strip_prefix("ipc://")
}

/// A kernel that was killed leaves its files behind, and its successor is given the same ones.
#[cfg(unix)]
fn remove_if_abandoned(address: &str) {
    use std::os::unix::{fs::FileTypeExt, net::UnixStream};
    if let Some(path) = socket_file(address)
        && fs::metadata(path).is_ok_and(|file| file.file_type().is_socket())
        && UnixStream::connect(path).is_err()
    {
        let _ = fs::remove_file(path);
    }
}

/// Hands over the requests that come to a socket, and sends their replies.
async fn relay(socket: RouterSocket, requests: mpsc::Sender<Request>, wire: Arc<Wire>, news: UnboundedSender<News>) {
    let (mut outward, mut inward) = socket.split();
    let (replies, mut waiting) = unbounded_channel();
    tokio::spawn(async move {
        while let Some(reply) = waiting.recv().await {
            // The client may have left.
            let _ = outward.send(reply).await;
        }
    });
    while let Ok(frames) = inward.recv().await {
        match wire.decode(&frames) {
            Ok(message) => {
                _ = requests.send(Request { message, wire: wire.clone(), replies: replies.clone(), news: news.clone() })
            }
            Err(reason) => _ = writeln!(stderr(), "koebe kernel: ignored a message, because {reason}"),
        }
    }
}

async fn echo(mut socket: RouterSocket) {
    while let Ok(beat) = socket.recv().await {
        let _ = socket.send(beat).await;
    }
}

/// Clients connect to the stdin channel, though Koebe code never asks for input.
async fn ignore(mut socket: RouterSocket) {
    while socket.recv().await.is_ok() {}
}
