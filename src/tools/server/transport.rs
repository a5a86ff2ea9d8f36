//! Messages to and from the editor.
//!
//! `lsp_server`'s own reader ends at the first bad message, and hands over one message at a time, which hides
//! the edits and cancellations that are already waiting.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message, Notification};
use serde_json::{Value, json};

/// A message, or the reply that says why it is none.
pub type Incoming = Result<Message, Value>;

pub struct Inbox {
    arriving: Receiver<Incoming>,
    waiting: VecDeque<Incoming>,
}

impl Inbox {
    /// Reads standard input on a thread, which ends with the input or the process.
    pub fn open() -> io::Result<Inbox> {
        let (sender, arriving) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            let mut input = io::stdin().lock();
            while let Ok(Some(body)) = read_body(&mut input)
                && sender.send(parse(&body)).is_ok()
            {}
        })?;
        Ok(Inbox { arriving, waiting: VecDeque::new() })
    }

    /// Waits for a message. There is none once the input has ended.
    pub fn next(&mut self) -> Option<Incoming> {
        self.waiting.pop_front().or_else(|| self.arriving.recv().ok())
    }

    pub fn is_empty(&mut self) -> bool {
        self.waiting.extend(self.arriving.try_iter());
        self.waiting.is_empty()
    }

    /// Whether a notification of this method, with such parameters, has arrived and waits its turn.
    pub fn holds(&mut self, wanted: &str, test: impl Fn(&Value) -> bool) -> bool {
        !self.is_empty()
            && self.waiting.iter().any(|message| {
                matches!(message, Ok(Message::Notification(Notification { method, params })) if method == wanted && test(params))
            })
    }
}

/// Whatever comes before a `Content-Length` is skipped, so a wrong one loses only the messages that it overlaps.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length: Option<u64> = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.is_empty()) {
            let mut body = Vec::new();
            return Ok((input.take(length).read_to_end(&mut body)? as u64 == length).then_some(body));
        }
    }
}

fn parse(body: &[u8]) -> Incoming {
    let refusal = |id: &Value, code: ErrorCode, message: String| json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}});
    let text = String::from_utf8_lossy(body);
    let value: Value = serde_json::from_str(&text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)))
        .map_err(|error| refusal(&Value::Null, ErrorCode::ParseError, error.to_string()))?;
    let id = value.get("id").cloned();
    let is_reply = value.get("result").or(value.get("error")).is_some();
    match (serde_json::from_value(value), &id) {
        (Ok(message @ Message::Request(_)), _) | (Ok(message @ Message::Notification(_)), None) => {
            Ok(message)
        }
        (Ok(message @ Message::Response(_)), _) if is_reply => Ok(message),
        _ => {
            let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
            Err(refusal(
                &id,
                ErrorCode::InvalidRequest,
                "this is no request, reply or notification".to_owned(),
            ))
        }
    }
}

/// An editor's text may hold half a surrogate pair. U+FFFD takes its place, and is as wide in UTF-16.
fn without_lone_surrogates(mut json: &str) -> String {
    const ESCAPE: usize = r"\u0000".len();
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix(r"\u")?.get(..4)?, 16).ok();
    let mut mended = String::new();
    while let Some(at) = json.find('\\') {
        let (before, rest) = json.split_at(at);
        let (length, is_lone) = match (unit(rest), rest.get(ESCAPE..).and_then(unit)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (2 * ESCAPE, false),
            (Some(0xd800..=0xdfff), _) => (ESCAPE, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        mended.extend([before, if is_lone { "\u{fffd}" } else { &rest[..length] }]);
        json = &rest[length..];
    }
    mended + json
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// Its `id` may be null, which a [`Message`] cannot hold.
pub fn send_refusal(refusal: &Value) -> io::Result<()> {
    let (body, mut output) = (refusal.to_string(), io::stdout().lock());
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
