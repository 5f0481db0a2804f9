//! A shell command's standard streams. Where Android passes three file descriptors, the shell passes
//! an object to call back; a command that only prints a little never calls it.

use crate::{Binder, Error, FIRST_CALL, Object, Parcel, Reader, Result};
use alloc::{string::String, vec::Vec};
use core::mem;

pub(crate) const SHELL_COMMAND: u32 = u32::from_be_bytes(*b"_CMD");

const READ: u32 = FIRST_CALL;
const WRITE: u32 = FIRST_CALL + 1;
/// Bytes moved by one call back.
const PIECE: usize = 16 << 10;

/// What [`Object::shell_command`] reads from and prints to.
#[derive(Debug, Default)]
pub struct ShellIo {
    /// Results. They are shown when the command returns, or at [`Self::flush`].
    pub out: String,
    /// Complaints, likewise.
    pub err: String,
    streams: Option<Binder>,
}

impl ShellIo {
    /// For a program that the shell runs: `streams` is from [`ShellStreams::into_binder`].
    #[doc(hidden)]
    pub fn on(streams: Option<Binder>) -> Self {
        Self { streams, ..Self::default() }
    }

    /// Reads the command's input to its end, but no more than `limit` bytes. This waits for the user.
    pub fn read(&mut self, limit: usize) -> Result<Vec<u8>> {
        let mut input = Vec::new();
        while let (Some(streams), left @ 1..) = (&self.streams, limit - input.len()) {
            let reply = streams.transact(READ, &Parcel::of(&(left.min(PIECE) as i32))?)?;
            match reply.reader().read_bytes()? {
                [] => break,
                piece if piece.len() > left => return Err(Error::BadValue),
                piece => {
                    input.try_reserve(piece.len()).map_err(|_| Error::NoMemory)?;
                    input.extend_from_slice(piece);
                }
            }
        }
        Ok(input)
    }

    /// Sends results that need not be text, after what has been printed.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.flush()?;
        let streams = self.streams.as_ref().ok_or(Error::UnexpectedNull)?;
        bytes.chunks(PIECE).try_for_each(|piece| send(streams, piece, b""))
    }

    /// Shows what has been printed so far. Fails once the user has interrupted the command.
    pub fn flush(&mut self) -> Result<()> {
        let Some(streams) = &self.streams else { return Ok(()) };
        send(streams, mem::take(&mut self.out).as_bytes(), mem::take(&mut self.err).as_bytes())
    }
}

fn send(streams: &Binder, out: &[u8], err: &[u8]) -> Result<()> {
    let mut data = Parcel::new();
    data.write_bytes(out);
    data.write_bytes(err);
    streams.transact(WRITE, &data).map(drop)
}

/// The shell's end of a [`ShellIo`].
#[doc(hidden)]
pub trait ShellStreams: Sized + Send + Sync + 'static {
    /// Waits for up to `limit` bytes of input. None at all means its end.
    fn read(&self, limit: usize) -> Result<Vec<u8>>;

    /// Shows results, and then complaints.
    fn write(&self, out: &[u8], err: &[u8]) -> Result<()>;

    /// The object that a [`ShellIo`] calls.
    fn into_binder(self) -> Binder {
        Binder::new(Served(self))
    }
}

struct Served<S>(S);

impl<S: ShellStreams> Object for Served<S> {
    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> Result<()> {
        match code {
            READ => self.0.read(data.read_u32()? as usize).map(|bytes| reply.write_bytes(&bytes)),
            WRITE => self.0.write(data.read_bytes()?, data.read_bytes()?),
            _ => Err(Error::UnknownTransaction),
        }
    }
}

pub(crate) fn serve(
    object: &dyn Object,
    args: &[&str],
    data: &mut Reader,
    reply: &mut Parcel,
) -> Result<()> {
    let mut io = ShellIo::on(data.read()?);
    reply.write_i32(object.shell_command(args, &mut io));
    reply.write_str8(&io.out);
    reply.write_str8(&io.err);
    Ok(())
}

impl Binder {
    /// Asks for [`Object::shell_command`] with no input, and returns its status and all it printed.
    pub fn shell_command(&self, args: &[&str]) -> Result<(i32, String)> {
        self.ask_for_command(args, None, |out, err| Ok([out, err].concat()))
    }

    /// Asks for [`Object::shell_command`], and returns its status.
    #[doc(hidden)]
    pub fn shell_command_on(&self, args: &[&str], streams: impl ShellStreams) -> Result<i32> {
        let streams = streams.into_binder();
        let show = |out: &str, err: &str| send(&streams, out.as_bytes(), err.as_bytes());
        Ok(self.ask_for_command(args, Some(streams.clone()), show)?.0)
    }

    fn ask_for_command<T>(
        &self,
        args: &[&str],
        streams: Option<Binder>,
        printed: impl FnOnce(&str, &str) -> Result<T>,
    ) -> Result<(i32, T)> {
        let mut data = Parcel::of(args)?;
        data.write(&streams)?;
        let reply = self.transact(SHELL_COMMAND, &data)?;
        let mut reply = reply.reader();
        Ok((reply.read_i32()?, printed(reply.read_str8()?, reply.read_str8()?)?))
    }
}

#[cfg(test)]
mod tests {
    extern crate std;
    use super::*;
    use std::sync::{Arc, Mutex};

    /// Sends back as much of its input as it has arguments, in thousands.
    struct Cat;

    impl Object for Cat {
        fn on_transact(&self, _: u32, _: &mut Reader, _: &mut Parcel) -> Result<()> {
            Err(Error::UnknownTransaction)
        }

        fn shell_command(&self, args: &[&str], io: &mut ShellIo) -> i32 {
            io.out.push('<');
            let input = io.read(args.len() * 1000).unwrap();
            let sent = io.write(&input);
            io.out.push('>');
            io.err.push('!');
            sent.map_or(1, |()| 0)
        }
    }

    /// What is left of the input, the results and the complaints.
    #[derive(Clone)]
    struct Files(Arc<Mutex<[Vec<u8>; 3]>>);

    impl ShellStreams for Files {
        fn read(&self, limit: usize) -> Result<Vec<u8>> {
            let input = &mut self.0.lock().unwrap()[0];
            Ok(input.drain(..limit.min(input.len())).collect())
        }

        fn write(&self, out: &[u8], err: &[u8]) -> Result<()> {
            let mut files = self.0.lock().unwrap();
            files[1].extend(out);
            files[2].extend(err);
            Ok(())
        }
    }

    #[test]
    fn a_command_reads_only_what_it_asks_for_and_its_output_keeps_its_order() {
        for (thousands, taken) in [(40, 40_000), (60, 50_000)] {
            let input: Vec<u8> = (0..50_000).map(|n| n as u8).collect();
            let files = Files(Arc::new(Mutex::new([input.clone(), Vec::new(), Vec::new()])));
            let status = Binder::new(Cat).shell_command_on(&[""].repeat(thousands), files.clone());
            let out = [b"<", &input[..taken], b">"].concat();
            assert_eq!(status, Ok(0));
            assert_eq!(*files.0.lock().unwrap(), [&input[taken..], &out, b"!"]);
        }
    }

    #[test]
    fn without_streams_there_is_no_input_and_only_text_comes_back() {
        assert_eq!(Binder::new(Cat).shell_command(&["x"]), Ok((1, "<>!".into())));
    }
}
