//! A request, with the means to answer it and to tell every client what comes of it.

use std::sync::Arc;

use serde_json::{Value, json};
use tokio::sync::mpsc::UnboundedSender;
use zeromq::ZmqMessage;

use super::broadcast::{News, Stream, Text};
use super::wire::{Message, Wire};

/// Sending fails only when the kernel is closing, and then there is no one to tell.
pub struct Request {
    pub message: Message,
    pub wire: Arc<Wire>,
    /// To the socket that it came by.
    pub replies: UnboundedSender<ZmqMessage>,
    pub news: UnboundedSender<News>,
}

impl Request {
    pub fn kind(&self) -> &str {
        &self.message.kind
    }

    pub fn content(&self) -> &Value {
        &self.message.content
    }

    pub fn flag(&self, name: &str, default: bool) -> bool {
        self.content()[name].as_bool().unwrap_or(default)
    }

    /// Does the work between the two status messages that clients wait for.
    pub fn while_busy<T>(&self, work: impl FnOnce() -> T) -> T {
        self.publish("status", &json!({ "execution_state": "busy" }));
        let result = work();
        self.publish("status", &json!({ "execution_state": "idle" }));
        result
    }

    pub fn reply(&self, content: &Value) {
        let kind = self.kind().replace("_request", "_reply");
        let _ = self.replies.send(self.wire.encode(&self.message.route, &kind, &self.message.header, content));
    }

    pub fn publish(&self, kind: &'static str, content: &Value) {
        let _ = self.news.send(News::message(&self.wire, kind, &self.message.header, content));
    }

    pub fn write(&self, stream: Stream, text: String) {
        let _ = self.news.send(News::Text(Text { stream, parent: self.message.header.clone(), text }));
    }
}

/// The reply to a request that lacks what it needs.
pub fn refusal(reason: &str) -> Value {
    json!({ "status": "error", "ename": "BadRequest", "evalue": reason, "traceback": [format!("error: {reason}")] })
}
