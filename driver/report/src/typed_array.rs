//! Lists of numbers in the form that the page's scripts read.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

/// Encodes numbers, each given as its little-endian bytes, in base64. `decodeArray` in `page/helpers.js` turns the
/// text into a typed array of JavaScript.
pub fn encode<const N: usize>(numbers: impl IntoIterator<Item = [u8; N]>) -> String {
    let numbers: Vec<[u8; N]> = numbers.into_iter().collect();
    STANDARD.encode(numbers.as_flattened())
}
