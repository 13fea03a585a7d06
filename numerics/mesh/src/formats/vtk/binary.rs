//! Decodes the binary arrays of VTK files. Each error is a message.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::limits::{MAX_COMPRESSION, MAX_VALUES};

const ENDS_EARLY: &str = "its data end early";

/// How one number is stored.
#[derive(Clone, Copy)]
pub struct NumberType {
    /// This is `i` for a signed integer, `u` for an unsigned one, and `f` for a floating-point number.
    kind: u8,
    pub bytes: usize,
    is_big_endian: bool,
}

impl NumberType {
    /// The type that an XML file or a legacy file calls `name`.
    pub fn new(name: &str, is_big_endian: bool) -> Option<Self> {
        let (kind, bytes) = match name.to_lowercase().trim_start_matches("vtktype") {
            "int8" | "char" | "signed_char" => (b'i', 1),
            "uint8" | "unsigned_char" => (b'u', 1),
            "int16" | "short" => (b'i', 2),
            "uint16" | "unsigned_short" => (b'u', 2),
            "int32" | "int" | "vtkidtype" => (b'i', 4),
            "uint32" | "unsigned_int" => (b'u', 4),
            "int64" | "long" => (b'i', 8),
            "uint64" | "unsigned_long" => (b'u', 8),
            "float32" | "float" => (b'f', 4),
            "float64" | "double" => (b'f', 8),
            _ => return None,
        };
        Some(Self { kind, bytes, is_big_endian })
    }

    pub fn numbers(self, bytes: &[u8]) -> Vec<f64> {
        bytes.chunks_exact(self.bytes).map(|number| self.number(number)).collect()
    }

    fn number(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) };
        let unused_bits = 64 - 8 * self.bytes;
        match (self.kind, self.bytes) {
            (b'f', 4) => f32::from_bits(bits as u32).into(),
            (b'f', _) => f64::from_bits(bits),
            (b'i', _) => ((bits << unused_bits) as i64 >> unused_bits) as f64,
            _ => bits as f64,
        }
    }
}

/// How an XML file packs its arrays: each follows a header of sizes, and may be compressed block by block.
pub struct Packing {
    pub header: NumberType,
    /// The name of VTK's class for the compression. It is empty if there is none.
    pub compressor: String,
}

impl Packing {
    /// The bytes of the array at the start of `data`.
    pub fn unpack<'a>(&self, mut data: &'a [u8]) -> Result<Cow<'a, [u8]>, String> {
        let mut take = |count: usize| data.split_off(..count).ok_or(ENDS_EARLY);
        let mut next_size = || take(self.header.bytes).map(|bytes| self.header.number(bytes) as usize);
        if self.compressor.is_empty() {
            let size = next_size()?;
            return Ok(Cow::Borrowed(take(size)?));
        }
        let [block_count, block_size, last_size] = [next_size()?, next_size()?, next_size()?];
        let packed_sizes = (0..block_count).map(|_| next_size()).collect::<Result<Vec<usize>, _>>()?;
        let mut bytes = Vec::new();
        for (index, packed_size) in packed_sizes.into_iter().enumerate() {
            // A last size of zero stands for a full block.
            let size = if index + 1 == block_count && last_size > 0 { last_size } else { block_size };
            let block = take(packed_size)?;
            if size as u64 > MAX_COMPRESSION * block.len() as u64 || (bytes.len() + size) as u64 > 8 * MAX_VALUES {
                return Err(format!("a block of {packed_size} bytes cannot hold {size}"));
            }
            let start = bytes.len();
            bytes.resize(start + size, 0);
            self.decompress(block, &mut bytes[start..])
                .map_err(|cause| format!("it cannot be decompressed: {cause}"))?;
        }
        Ok(Cow::Owned(bytes))
    }

    fn decompress(&self, block: &[u8], output: &mut [u8]) -> Result<(), Box<dyn std::error::Error>> {
        match self.compressor.as_str() {
            "vtkZLibDataCompressor" => flate2::read::ZlibDecoder::new(block).read_exact(output)?,
            "vtkLZMADataCompressor" => lzma_rust2::XzReader::new(block, false).read_exact(output)?,
            "vtkLZ4DataCompressor" if lz4_flex::block::decompress_into(block, output)? == output.len() => {}
            "vtkLZ4DataCompressor" => return Err(ENDS_EARLY.into()),
            other => return Err(format!("the compressor {other:.40} is not known").into()),
        }
        Ok(())
    }
}

/// Decodes base64. A header and its data may have been encoded one by one, so padding can stand anywhere.
pub fn decode_base64(text: &[u8]) -> Result<Vec<u8>, String> {
    let mut letters = text.to_vec();
    letters.retain(|byte| !byte.is_ascii_whitespace());
    let mut bytes = Vec::new();
    let mut rest = &letters[..];
    while !rest.is_empty() {
        let length = memchr::memchr(b'=', rest).map_or(rest.len(), |padding| (padding + 1).next_multiple_of(4));
        let part = rest.split_off(..length).ok_or(ENDS_EARLY)?;
        STANDARD.decode_vec(part, &mut bytes).map_err(|cause| format!("it is no valid base64: {cause}"))?;
    }
    Ok(bytes)
}
