//! Running a program, with no shell, and collecting what it writes.
//!
//! One thread serves all three pipes as they become ready, so none of them can fill up and block the others.

use std::{
    fs::File,
    io::{self, ErrorKind, Read, Write},
    os::{
        fd::{AsRawFd, OwnedFd},
        unix::process::{CommandExt, ExitStatusExt},
    },
    path::Path,
    process::{Child, Command, ExitStatus, Stdio},
    time::{Duration, Instant},
};

use super::{Attempt, BLOCK_BYTES, PATIENCE, SYSTEM_CALL_UNITS, cannot, cause, decode::Charset};
use crate::builtin::{
    Kind, Known, Library,
    document::printable,
    values::{Outcome, Values},
};

/// Starting a process takes as long as this much fuel does.
const START_UNITS: u64 = 10_000;

pub fn run<M: Library>(
    machine: &mut M,
    program: &str,
    arguments: &M::Value,
    options: &M::Value,
) -> Outcome<M> {
    machine.work(START_UNITS)?;
    machine.flush()?;
    let command = command(machine, program, arguments, options)?;
    let text = |name| machine.field(options, name).map(M::as_str);
    let (input, encoding) = (text("input"), text("encoding"));
    let timeout = machine.field(options, "timeout").map(|seconds| match machine.kind(seconds) {
        Kind::Int => M::as_int(seconds) as f64,
        _ => M::as_float(seconds),
    });
    let is_own_group = timeout.is_some() || machine.has_limits();
    let finished = match Running::start(command, input.map(str::as_bytes), is_own_group) {
        Ok(running) => running.finish(machine, timeout)?,
        Err(cause) => Err(cause),
    };
    let record = finished.and_then(|(status, [output, errors])| {
        let charset = encoding.map_or(Ok(Charset::UTF_8), Charset::named)?;
        let output = charset.decode(&output, 1).map_err(|cause| {
            format!(
                "in its output, {}",
                cause.replace("save it as UTF-8, or ", "").replace("read_file_as", "run_with")
            )
        })?;
        // What it complains of is worth having even if a byte is not.
        let errors = charset.decode(&errors, 1).unwrap_or_else(|_| String::from_utf8_lossy(&errors));
        let status = status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(-1);
        Ok(machine.string(&errors).and_then(|errors| {
            let output = machine.string(&output)?;
            machine.record_of([("status", M::int(status.into())), ("stderr", errors), ("stdout", output)])
        }))
    });
    match record {
        Ok(record) => machine.result(Ok(record?)),
        Err(cause) => machine.result(Err(cannot("run", program, &cause))),
    }
}

fn command<M: Library>(
    machine: &mut M,
    program: &str,
    arguments: &M::Value,
    options: &M::Value,
) -> Outcome<M, Command> {
    let mut bytes = 0;
    let mut charge = |machine: &mut M, text: &str| {
        bytes += text.len() + 64;
        machine.scan(text.len()).and_then(|()| machine.check_room(bytes))
    };
    let mut command = Command::new(program);
    for argument in M::elements(arguments).map(M::as_str) {
        charge(machine, argument)?;
        command.arg(argument);
    }
    if let Some(folder) = machine.field(options, "folder") {
        command.current_dir(M::as_str(folder));
    }
    if machine
        .field(options, "clear_environment")
        .is_some_and(|flag| machine.kind(flag) == Kind::Known(Known::True))
    {
        command.env_clear();
    }
    for pair in machine.field(options, "environment").into_iter().flat_map(M::elements) {
        let [name, value] = [0, 1].map(|index| M::as_str(&M::fields(pair)[index]));
        charge(machine, name).and_then(|()| charge(machine, value))?;
        command.env(name, value);
    }
    Ok(command)
}

/// A child process, which is ended if this is dropped first.
struct Running<'i> {
    child: Child,
    is_own_group: bool,
    has_finished: bool,
    /// The pipe to it, and what is left to write. The reading end is kept, so that no write can raise SIGPIPE.
    input: Option<(io::PipeWriter, io::PipeReader, &'i [u8])>,
    /// Its output and its errors, until they are closed.
    outputs: [Option<File>; 2],
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        if self.has_finished {
            return;
        }
        if self.is_own_group {
            // SAFETY: this only sends a signal. The child has not been waited for, so the number is still its group's.
            unsafe { libc::killpg(self.child.id() as libc::pid_t, libc::SIGKILL) };
        }
        // These fail only if it has gone already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl<'i> Running<'i> {
    /// In a group of its own, it can be ended with all that it starts, but has no part in the terminal.
    fn start(mut command: Command, input: Option<&'i [u8]>, is_own_group: bool) -> Result<Self, String> {
        if let Some(folder) = command.get_current_dir().filter(|folder| !Path::is_dir(folder)) {
            return Err(format!("there is no folder {}", printable(&folder.to_string_lossy())));
        }
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        if is_own_group {
            command.process_group(0);
            end_with_parent(&mut command);
        }
        let mut spawn = || {
            let mut feed = None;
            if let Some(input) = input {
                let (reader, writer) = io::pipe()?;
                // SAFETY: the descriptor is open, and this only changes its flags.
                unsafe { libc::fcntl(writer.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
                command.stdin(reader.try_clone()?);
                feed = Some((writer, reader, input));
            }
            let mut child = command.spawn()?;
            let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
            let outputs = pipes.map(|pipe| pipe.map(File::from));
            Ok(Running { child, is_own_group, has_finished: false, input: feed, outputs })
        };
        spawn().map_err(|error| cause(&error))
    }

    fn finish<M: Library>(
        mut self,
        machine: &mut M,
        timeout: Option<f64>,
    ) -> Attempt<M, (ExitStatus, [Vec<u8>; 2])> {
        let (start, mut written) = (Instant::now(), [Vec::new(), Vec::new()]);
        let mut pause = Duration::from_micros(50);
        loop {
            machine.work(SYSTEM_CALL_UNITS)?;
            machine.work(0)?;
            if let Some(seconds) = timeout.filter(|&seconds| start.elapsed().as_secs_f64() >= seconds) {
                return Ok(Err(format!("it timed out after {seconds} s, and was ended")));
            }
            for bytes in &mut written {
                machine.reserve(bytes, BLOCK_BYTES)?;
            }
            let before = written[0].len() + written[1].len();
            machine.check_room(before)?;
            if self.outputs.iter().all(Option::is_none) {
                match self.child.try_wait() {
                    Ok(Some(status)) => {
                        self.has_finished = true;
                        return Ok(Ok((status, written)));
                    }
                    Ok(None) if self.input.is_some() => {}
                    Ok(None) => {
                        std::thread::sleep(pause);
                        pause = PATIENCE.min(2 * pause);
                        continue;
                    }
                    Err(error) => return Ok(Err(cause(&error))),
                }
            }
            match self.exchange(&mut written) {
                Err(error) if !matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {
                    return Ok(Err(cause(&error)));
                }
                _ => machine.scan(written[0].len() + written[1].len() - before)?,
            }
        }
    }

    /// Waits a little for a pipe to be ready, and moves a block through each that is.
    fn exchange(&mut self, written: &mut [Vec<u8>; 2]) -> io::Result<()> {
        let request = |descriptor: Option<i32>, events| libc::pollfd {
            fd: descriptor.unwrap_or(-1),
            events,
            revents: 0,
        };
        let [output, errors] =
            self.outputs.each_ref().map(|pipe| request(pipe.as_ref().map(File::as_raw_fd), libc::POLLIN));
        let mut requests =
            [output, errors, request(self.input.as_ref().map(|(pipe, ..)| pipe.as_raw_fd()), libc::POLLOUT)];
        // SAFETY: `requests` is three valid `pollfd`s, which outlive the call.
        if unsafe { libc::poll(requests.as_mut_ptr(), 3, PATIENCE.as_millis() as libc::c_int) } < 0 {
            return Err(io::Error::last_os_error());
        }
        for ((slot, bytes), request) in self.outputs.iter_mut().zip(written).zip(requests) {
            if let Some(pipe) = slot.as_mut().filter(|_| request.revents != 0) {
                let start = bytes.len();
                bytes.resize(start + BLOCK_BYTES, 0);
                let read = pipe.read(&mut bytes[start..]);
                bytes.truncate(start + read.as_ref().map_or(0, |&count| count));
                if read? == 0 {
                    *slot = None;
                }
            }
        }
        if let Some((pipe, _, left)) = self.input.as_mut().filter(|_| requests[2].revents != 0) {
            *left = &left[pipe.write(left)?..];
            if left.is_empty() {
                self.input = None;
            }
        }
        Ok(())
    }
}

/// Ctrl-C does not reach another group, so the system is asked to end the child when this thread ends.
fn end_with_parent(command: &mut Command) {
    #[cfg(target_os = "linux")]
    // SAFETY: between fork and exec this makes one system call, and touches no memory.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        })
    };
    #[cfg(not(target_os = "linux"))]
    let _ = command;
}
