//! adb's transport: a header of six words, and then data.

use std::io::{self, ErrorKind, Read};

/// Bytes of data that a packet may carry.
pub const MAX_DATA: usize = 64 << 10;

/// What a packet says, with its two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// The sender's version of the protocol, and the most data that it takes.
    Connect,
    /// The sender's name for a new stream. The data names a service.
    Open,
    /// The sender's name for a stream and the receiver's, as in all that follow: more may come.
    Okay,
    /// The stream's next data.
    Write,
    /// The stream has ended, or could not be opened.
    Close,
}

const NAMES: [(Command, &[u8; 4]); 5] = [
    (Command::Connect, b"CNXN"),
    (Command::Open, b"OPEN"),
    (Command::Okay, b"OKAY"),
    (Command::Write, b"WRTE"),
    (Command::Close, b"CLSE"),
];

/// One message.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    pub command: Command,
    pub arguments: [u32; 2],
    pub data: Vec<u8>,
}

impl Packet {
    /// Reads the next packet. The checksum is not looked at: current versions of adb send none.
    pub fn read(from: &mut impl Read) -> io::Result<Self> {
        let mut header = [[0; 4]; 6];
        from.read_exact(header.as_flattened_mut())?;
        let [word, first, second, len, _checksum, complement] = header.map(u32::from_le_bytes);
        let known = NAMES.into_iter().find(|(_, name)| **name == header[0]);
        let Some((command, _)) = known.filter(|_| complement == !word && len as usize <= MAX_DATA)
        else {
            return Err(io::Error::new(ErrorKind::InvalidData, "not a packet of adb's"));
        };
        let mut data = vec![0; len as usize];
        from.read_exact(&mut data)?;
        Ok(Self { command, arguments: [first, second], data })
    }

    /// Its form on the wire.
    pub fn to_bytes(&self) -> Vec<u8> {
        let word = u32::from_le_bytes(*NAMES[self.command as usize].1);
        let checksum = self.data.iter().map(|&byte| u32::from(byte)).sum();
        let [first, second] = self.arguments;
        let header = [word, first, second, self.data.len() as u32, checksum, !word];
        [header.map(u32::to_le_bytes).as_flattened(), &self.data].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_damaged_packet_is_refused_or_read_as_it_stands(
            kind in 0..NAMES.len(),
            arguments: [u32; 2],
            data: Vec<u8>,
            at: prop::sample::Index,
            flip in 1u8..,
        ) {
            let packet = Packet { command: NAMES[kind].0, arguments, data };
            let mut wire = packet.to_bytes();
            prop_assert_eq!(&Packet::read(&mut &wire[..])?, &packet);
            let at = at.index(wire.len());
            prop_assert!(Packet::read(&mut &wire[..at]).is_err());
            wire[at] ^= flip;
            if let Ok(read) = Packet::read(&mut &wire[..]) {
                prop_assert_eq!(read.command, packet.command);
                prop_assert!(wire[24..].starts_with(&read.data));
            }
        }
    }

    #[test]
    fn too_much_data_is_refused_before_it_is_read() {
        let data = vec![0; MAX_DATA + 1];
        let wire = Packet { command: Command::Write, arguments: [1, 1], data }.to_bytes();
        assert_eq!(Packet::read(&mut &wire[..24]).unwrap_err().kind(), ErrorKind::InvalidData);
    }
}
