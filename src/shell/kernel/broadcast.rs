//! The IOPub channel, on which every client hears what the kernel does.
//!
//! Each client has a queue of its own in the socket, so one that stops reading holds up no other. That queue takes
//! 100,000 messages, and lines are gathered into so few that a flood does not fill it.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use zeromq::{PubSocket, Socket, SocketEvent, SocketSend, ZmqMessage};

use super::wire::Wire;

/// A client subscribes a moment after it connects, and the socket drops what is sent in between.
const TIME_TO_SUBSCRIBE: Duration = Duration::from_millis(100);
/// How much is kept for the first client, whose request may arrive before its subscription.
const MOST_KEPT: usize = 100_000;
/// Lines that follow a stream message within this time go out together.
const GATHERING: Duration = Duration::from_millis(50);
/// No more lines are added to a message of this many bytes.
const FULL_TEXT: usize = 1 << 18;

pub enum News {
    Message(ZmqMessage),
    Text(Text),
}

pub struct Text {
    pub stream: Stream,
    pub parent: Arc<[u8]>,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Output,
    Error,
}

impl News {
    pub fn message(wire: &Wire, kind: &str, parent: &[u8], content: &Value) -> Self {
        Self::Message(wire.encode(&[kind.into()], kind, parent, content))
    }
}

/// Sends out what is put in the queue, in order.
pub async fn broadcast(mut socket: PubSocket, wire: Arc<Wire>, mut queue: UnboundedReceiver<News>) {
    let mut events = socket.monitor();
    let mut arrival = async || while events.recv().await.is_ok_and(|event| !is_arrival(&event)) {};
    while queue.len() < MOST_KEPT && timeout(Duration::from_secs(1), arrival()).await.is_err() {}
    sleep(TIME_TO_SUBSCRIBE).await;
    let mut gather_until = Instant::now();
    loop {
        let mut next = tokio::select! {
            biased;
            () = arrival() => {
                sleep(TIME_TO_SUBSCRIBE).await;
                queue.try_recv().ok()
            }
            Some(news) = queue.recv() => Some(news),
        };
        while let Some(news) = next.take() {
            let frames = match news {
                News::Message(frames) => frames,
                News::Text(mut text) => {
                    next = text.gather(&mut queue, gather_until).await;
                    gather_until = Instant::now() + GATHERING;
                    text.encode(&wire)
                }
            };
            let _ = socket.send(frames).await;
        }
    }
}

fn is_arrival(event: &SocketEvent) -> bool {
    matches!(event, SocketEvent::Accepted(..))
}

impl Text {
    /// Adds the lines that come before the deadline, and gives the first news that is of another kind.
    async fn gather(&mut self, queue: &mut UnboundedReceiver<News>, deadline: Instant) -> Option<News> {
        while self.text.len() < FULL_TEXT {
            match timeout_at(deadline, queue.recv()).await.ok()?? {
                News::Text(more) if more.stream == self.stream && more.parent == self.parent => self.text += &more.text,
                other => return Some(other),
            }
        }
        None
    }

    fn encode(self, wire: &Wire) -> ZmqMessage {
        let name = if self.stream == Stream::Output { "stdout" } else { "stderr" };
        wire.encode(&["stream".into()], "stream", &self.parent, &json!({ "name": name, "text": self.text }))
    }
}
