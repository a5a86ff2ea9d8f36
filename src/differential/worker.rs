//! Judges programs in a child process, which serves until it crashes or hangs and is then replaced.
//!
//! The child is this test again. Each request and reply is a line with a JSON array of strings.

use std::{
    env,
    io::{self, BufRead, BufReader, Write},
    panic,
    process::{self, Child, Command, Stdio},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::Duration,
};

use super::trial::{self, Verdict};

const MARK: &str = "CTSC_DIFFERENTIAL_WORKER";
/// Seconds that one stage may take. They are counted one by one, so a suspended campaign sees no hang.
const PATIENCE: usize = 60;

pub const HANG: &str = "hang";

pub fn is_worker() -> bool {
    env::var_os(MARK).is_some()
}

fn encode(words: &[&str]) -> String {
    serde_json::to_string(words).expect("strings are JSON") + "\n"
}

fn reply(words: &[&str]) {
    // The test harness may have left a line open.
    print!("\n{}", encode(words));
}

fn decode(line: io::Result<String>) -> Option<Vec<String>> {
    serde_json::from_str(&line.ok()?).ok()
}

pub fn serve() {
    // The runtime would turn some panics into errors.
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        reply(&["panic", &place, panic.payload_as_str().unwrap_or_default()]);
        process::exit(1);
    }));
    for request in io::stdin().lines().map_while(decode) {
        let variant = request[1].parse().expect("a variant is a number");
        match trial::judge(&request[0], variant, &mut |stage| reply(&["stage", stage])) {
            Verdict::Refused { summary, report } => reply(&["refused", &summary, &report]),
            Verdict::Agreed { endings } => reply(&["agreed", &endings.join(" ")]),
            Verdict::Failed { kind, report } => reply(&["failed", &kind, &report]),
        }
    }
}

pub struct Worker {
    child: Child,
    replies: Receiver<Vec<String>>,
}

impl Worker {
    pub fn start() -> Worker {
        let mut child = Command::new(env::current_exe().expect("the test knows its own path"))
            .args(["--exact", "differential::engines_agree", "--nocapture"])
            .env(MARK, "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("the test can start itself");
        let lines = BufReader::new(child.stdout.take().expect("its output is piped")).lines();
        let (sender, replies) = mpsc::channel();
        thread::spawn(move || lines.filter_map(decode).try_for_each(|words| sender.send(words)));
        Worker { child, replies }
    }

    pub fn judge(&mut self, text: &str, variant: u64) -> Verdict {
        let input = self.child.stdin.as_mut().expect("its input is piped");
        input.write_all(encode(&[text, &variant.to_string()]).as_bytes()).expect("the worker is listening");
        let (mut stage, mut waited) = (String::new(), 0);
        let (kind, report) = loop {
            let words = match self.replies.recv_timeout(Duration::from_secs(1)) {
                Ok(words) => words,
                Err(RecvTimeoutError::Timeout) if waited < PATIENCE => {
                    waited += 1;
                    continue;
                }
                Err(RecvTimeoutError::Timeout) => break (HANG.to_owned(), format!("in {stage}")),
                Err(RecvTimeoutError::Disconnected) => {
                    let status = self.child.wait().expect("the worker has ended");
                    break (format!("{stage} crashes"), status.to_string());
                }
            };
            match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["stage", name] => (stage, waited) = (name.to_owned(), 0),
                ["refused", summary, report] => {
                    return Verdict::Refused { summary: summary.into(), report: report.into() };
                }
                ["agreed", endings] => {
                    return Verdict::Agreed { endings: endings.split(' ').map(Into::into).collect() };
                }
                ["failed", kind, report] => break (kind.to_owned(), report.to_owned()),
                ["panic", place, message] => {
                    break (format!("panic at {place}"), format!("in {stage}: {message}"));
                }
                _ => unreachable!("the worker replied {words:?}"),
            }
        };
        // Its memory may be damaged.
        *self = Worker::start();
        Verdict::Failed { kind, report }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // Either fails only if it has ended already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
