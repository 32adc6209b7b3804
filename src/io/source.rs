//! From the bytes of a file to its text. Compression and encoding are told by content, not by name.

use std::io::{Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::ReadError;
use super::decompress::{Bzip2, Gzip};

pub(super) type Bytes<'a> = Box<dyn Read + 'a>;

/// What is inside, once it is decompressed.
pub(super) enum Content<'a> {
    Text(Bytes<'a>),
    Archive(Bytes<'a>),
}

/// A browser may compress a download again; more layers than this are a file that holds itself.
const MOST_LAYERS: usize = 3;

/// First bytes, and what to tell someone who brings such a file.
const OTHER_FORMATS: [(&[u8], &str); 9] = [
    (b"\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password; save it as .xlsx or as CSV"),
    (b"MATLAB ", "a MATLAB file; download the Matrix Market version, or save it with mmwrite"),
    (b"\x89HDF", "an HDF5 file; save it in Matrix Market format"),
    (b"\x93NUMPY", "a NumPy file; save it with scipy.io.mmwrite"),
    (b"PK\x03\x04", "a zip archive, as .xlsx and .npz files are too; unpack it, or save it as text"),
    (b"\xfd7zXZ", "compressed with xz; unpack it, or pipe it in from xzcat"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or pipe it in from zstdcat"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

pub(super) fn open(mut bytes: Bytes<'_>) -> Result<Content<'_>, ReadError> {
    for _ in 0..=MOST_LAYERS {
        let mut head = Vec::new();
        bytes.by_ref().take(size_of::<tar::Header>() as u64).read_to_end(&mut head)?;
        if let Some((_, advice)) = OTHER_FORMATS.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(ReadError::malformed(format!("this is {advice}")));
        }
        let whole = Cursor::new(head.clone()).chain(bytes);
        bytes = match head[..] {
            [0x1f, 0x8b, ..] => Box::new(Gzip::new(whole)),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Box::new(Bzip2::new(whole)),
            _ if is_tar_header(&head) => {
                return Ok(Content::Archive(Box::new(whole)));
            }
            _ => return Ok(Content::Text(decode(&head, whole))),
        };
    }
    Err(ReadError::malformed("the file is compressed too many times over; unpack it first"))
}

/// Told by its checksum: the collection's older archives have no magic word.
fn is_tar_header(head: &[u8]) -> bool {
    head.len() == size_of::<tar::Header>() && head.contains(&0) && {
        let mut header = tar::Header::from_byte_slice(head).clone();
        let stored = header.cksum().ok();
        header.set_cksum();
        stored == header.cksum().ok()
    }
}

/// Turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass as they are.
fn decode<'a>(head: &[u8], bytes: impl Read + 'a) -> Bytes<'a> {
    let encoding = match head {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0xef, 0xbb, 0xbf, ..] => None,
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => return Box::new(bytes),
    };
    Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).strip_bom(true).utf8_passthru(true).build(bytes))
}
