//! Messages as ZeroMQ frames: the route, a delimiter, the signature, and four parts in JSON.

use std::collections::{HashSet, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;
use zeromq::ZmqMessage;

pub const PROTOCOL_VERSION: &str = "5.3";
const DELIMITER: &[u8] = b"<IDS|MSG>";
/// As many as Jupyter's own clients remember.
const REMEMBERED_SIGNATURES: usize = 1 << 16;

/// A message that came in, and whose signature is good.
pub struct Message {
    pub route: Vec<Vec<u8>>,
    /// As it was sent, since answers quote it.
    pub header: Arc<[u8]>,
    pub kind: String,
    /// Null if it cannot be read.
    pub content: Value,
}

/// Signs and checks the messages of one kernel.
pub struct Wire {
    signer: Option<Hmac<Sha256>>,
    session: String,
    sent: AtomicU64,
    seen: Mutex<Signatures>,
}

/// The latest ones, so that a message that is played again does nothing.
#[derive(Default)]
struct Signatures {
    all: HashSet<Vec<u8>>,
    oldest_first: VecDeque<Vec<u8>>,
}

impl Wire {
    pub fn new(key: &str) -> Self {
        let random = || RandomState::new().hash_one(SystemTime::now());
        Self {
            signer: Hmac::new_from_slice(key.as_bytes()).ok().filter(|_| !key.is_empty()),
            session: format!("{:016x}{:016x}", random(), random()),
            sent: AtomicU64::new(0),
            seen: Mutex::default(),
        }
    }

    /// The message, or why it is to be ignored.
    pub fn decode(&self, frames: &ZmqMessage) -> Result<Message, &'static str> {
        let frames: Vec<&[u8]> = frames.iter().map(|frame| &frame[..]).collect();
        let delimiter = frames.iter().position(|&frame| frame == DELIMITER).ok_or("it is not a Jupyter message")?;
        let (route, &[_, signature, header, parent, metadata, content, ..]) = frames.split_at(delimiter) else {
            return Err("it is cut short");
        };
        self.verify(signature, [header, parent, metadata, content])?;
        let fields: Value = serde_json::from_slice(header).map_err(|_| "its header is not JSON")?;
        Ok(Message {
            route: route.iter().map(|frame| frame.to_vec()).collect(),
            header: header.into(),
            kind: fields["msg_type"].as_str().ok_or("its header has no msg_type")?.to_owned(),
            content: serde_json::from_slice(content).unwrap_or_default(),
        })
    }

    /// `parent` is the header of the request that led to this message.
    pub fn encode(&self, route: &[Vec<u8>], kind: &str, parent: &[u8], content: &Value) -> ZmqMessage {
        let header = json!({
            "msg_id": format!("{}_{}", self.session, self.sent.fetch_add(1, Ordering::Relaxed)),
            "session": self.session,
            "username": "koebe",
            "date": timestamp(UNIX_EPOCH.elapsed().unwrap_or_default()),
            "msg_type": kind,
            "version": PROTOCOL_VERSION,
        });
        let parts =
            [header.to_string().into_bytes(), parent.to_vec(), b"{}".to_vec(), content.to_string().into_bytes()];
        let signature = self.digest(parts.each_ref().map(Vec::as_slice)).map(|mac| hex(&mac.finalize().into_bytes()));
        let mut frames = ZmqMessage::from(DELIMITER.to_vec());
        route.iter().rev().for_each(|frame| frames.push_front(frame.clone().into()));
        frames.push_back(signature.unwrap_or_default().into());
        parts.into_iter().for_each(|part| frames.push_back(part.into()));
        frames
    }

    fn digest(&self, parts: [&[u8]; 4]) -> Option<Hmac<Sha256>> {
        Some(parts.into_iter().fold(self.signer.clone()?, Mac::chain_update))
    }

    fn verify(&self, signature: &[u8], parts: [&[u8]; 4]) -> Result<(), &'static str> {
        let Some(digest) = self.digest(parts) else { return Ok(()) };
        let signature = from_hex(signature).unwrap_or_default();
        // This comparison takes the same time wherever the first difference lies.
        digest.verify_slice(&signature).map_err(|_| "its signature is wrong")?;
        let is_new = self.seen.lock().unwrap_or_else(PoisonError::into_inner).insert(signature);
        if is_new { Ok(()) } else { Err("it has been sent before") }
    }
}

impl Signatures {
    fn insert(&mut self, signature: Vec<u8>) -> bool {
        if !self.all.insert(signature.clone()) {
            return false;
        }
        self.oldest_first.push_back(signature);
        if let Some(oldest) = self.oldest_first.pop_front_if(|_| self.all.len() > REMEMBERED_SIGNATURES) {
            self.all.remove(&oldest);
        }
        true
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn from_hex(text: &[u8]) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|digit| digit as u8);
    text.chunks(2).map(|pair| Some(16 * digit(&pair[0])? + digit(pair.get(1)?)?)).collect()
}

/// ISO 8601, in UTC.
fn timestamp(since_1970: Duration) -> String {
    let seconds = since_1970.as_secs();
    let (mut year, mut month, mut days) = (1970_u64, 1, seconds / 86_400);
    while let Some(rest) = days.checked_sub(days_in_month(year, month)) {
        (year, month, days) = (year + month / 12, month % 12 + 1, rest);
    }
    let (day, hour, minute, second) = (days + 1, seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{:06}Z", since_1970.subsec_micros())
}

fn days_in_month(year: u64, month: u64) -> u64 {
    match month {
        2 => 28 + u64::from(year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400))),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_follow_the_calendar() {
        // From `date -u -d @SECONDS`.
        assert_eq!(timestamp(Duration::from_micros(1_709_251_199_000_042)), "2024-02-29T23:59:59.000042Z");
        assert_eq!(timestamp(Duration::from_secs(4_107_542_400)), "2100-03-01T00:00:00.000000Z");
    }
}
