//! The screen as a PNG.

use alloc::{boxed::Box, vec::Vec};
use crc::{CRC_32_ISO_HDLC, Crc};
use miniz_oxide::DataFormat;
use miniz_oxide::deflate::core::{CompressorOxide, TDEFLFlush, compress_to_output};
use morula_api::Size;

use crate::Frame;

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1A\n";
/// Eight bits each of red, green and blue; deflate; filters by row; not interlaced.
const FORMAT: [u8; 5] = [8, 2, 0, 0, 0];
/// A row is given as its difference from the one above.
const FILTER_UP: u8 = 2;
const QUICKEST: u8 = 1;

impl Frame<'_> {
    /// What it shows.
    pub fn to_png(&self) -> Vec<u8> {
        let Size { width, height } = self.size();
        let mut compressor = Box::<CompressorOxide>::default();
        compressor.set_format_and_level(DataFormat::Zlib, QUICKEST);
        let (mut data, mut above) = (Vec::new(), alloc::vec![[0; 3]; width as usize]);
        let mut line = alloc::vec![FILTER_UP; 1 + 3 * width as usize];
        for y in 0..height {
            let differences = line[1..].as_chunks_mut::<3>().0.iter_mut();
            for ((color, above), difference) in self.row(y).zip(&mut above).zip(differences) {
                *difference = [0, 1, 2].map(|channel| color[channel].wrapping_sub(above[channel]));
                *above = color;
            }
            let flush = if y + 1 == height { TDEFLFlush::Finish } else { TDEFLFlush::None };
            compress_to_output(&mut compressor, &line, flush, |bytes| {
                data.extend_from_slice(bytes);
                true
            });
        }

        let header = [&width.to_be_bytes()[..], &height.to_be_bytes(), &FORMAT].concat();
        let mut png = Vec::from(SIGNATURE);
        for (kind, content) in [(b"IHDR", &header[..]), (b"IDAT", &data), (b"IEND", &[])] {
            png.extend((content.len() as u32).to_be_bytes());
            let start = png.len();
            png.extend_from_slice(kind);
            png.extend_from_slice(content);
            png.extend(
                const { Crc::<u32>::new(&CRC_32_ISO_HDLC) }.checksum(&png[start..]).to_be_bytes(),
            );
        }
        png
    }
}
