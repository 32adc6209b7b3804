//! gzip and bzip2 data of several members, which may be padded with zeros, as tape blocks and some
//! servers leave them.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use bzip2::{Decompress, Status};
use flate2::bufread::GzDecoder;

/// Skips the padding after a member, and says whether anything follows.
fn has_more(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = input.fill_buf()?;
        let (zeros, len) = (buffer.iter().take_while(|&&byte| byte == 0).count(), buffer.len());
        input.consume(zeros);
        if zeros < len || len == 0 {
            return Ok(len > 0);
        }
    }
}

/// An error of the system is not the data's fault.
fn damaged(format: &str, error: io::Error) -> io::Error {
    if error.raw_os_error().is_some() || error.kind() == ErrorKind::OutOfMemory {
        return error;
    }
    io::Error::new(error.kind(), format!("the {format} data is damaged or cut short ({error}); fetch the file again"))
}

/// `None` after the last member.
pub(super) struct Gzip<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Gzip<R> {
    pub fn new(input: R) -> Self {
        Self(Some(GzDecoder::new(BufReader::new(input))))
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            match member.read(buffer).map_err(|error| damaged("gzip", error))? {
                0 if has_more(member.get_mut())? => {
                    self.0 = self.0.take().map(|ended| GzDecoder::new(ended.into_inner()))
                }
                0 => self.0 = None,
                len => return Ok(len),
            }
        }
        Ok(0)
    }
}

/// bzip2's own reader goes on after a lack of memory, and then reports damage; so this drives the decoder.
pub(super) struct Bzip2<R> {
    input: BufReader<R>,
    /// `None` between members.
    member: Option<Decompress>,
}

impl<R: Read> Bzip2<R> {
    pub fn new(input: R) -> Self {
        Self { input: BufReader::new(input), member: None }
    }
}

impl<R: Read> Read for Bzip2<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty() && (self.member.is_some() || has_more(&mut self.input)?) {
            let (member, input) = (self.member.get_or_insert_with(|| Decompress::new(false)), self.input.fill_buf()?);
            let (before, is_at_end) = ((member.total_in(), member.total_out()), input.is_empty());
            let status = member.decompress(input, buffer);
            let written = (member.total_out() - before.1) as usize;
            self.input.consume((member.total_in() - before.0) as usize);

            match status.map_err(|error| damaged("bzip2", io::Error::new(ErrorKind::InvalidInput, error)))? {
                Status::MemNeeded => {
                    return Err(io::Error::new(
                        ErrorKind::OutOfMemory,
                        "there is not enough memory to unpack bzip2 data",
                    ));
                }
                Status::StreamEnd => self.member = None,
                _ if is_at_end && written == 0 => return Err(damaged("bzip2", ErrorKind::UnexpectedEof.into())),
                _ => {}
            }
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
