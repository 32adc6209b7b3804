//! Numbers in every spelling that files use. A word is read whole or not at all.

/// A real number, correctly rounded. The exponent may be Fortran's `D`.
pub(super) fn parse_real(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| {
        let letter = word.iter().position(|byte| b"dD".contains(byte))?;
        // Spares an allocation for all but absurdly long words.
        let (mut short, mut long) = ([0; 64], Vec::new());
        let copy = short.get_mut(..word.len()).unwrap_or_else(|| {
            long.resize(word.len(), 0);
            &mut long
        });
        copy.copy_from_slice(word);
        copy[letter] = b'e';
        fast_float2::parse(copy).ok()
    })
}

/// Whether the word is a number other than zero in digits, whatever it rounds to.
pub(super) fn has_nonzero_digit(word: &[u8]) -> bool {
    word.iter().take_while(|byte| !byte.is_ascii_alphabetic()).any(|byte| matches!(byte, b'1'..=b'9'))
}

/// A whole number, in digits or written like `3e+00`.
pub(super) fn parse_whole(word: &[u8]) -> Option<i128> {
    let digits = std::str::from_utf8(word).ok()?.parse().ok();
    digits.or_else(|| exact_integer(parse_real(word)?).filter(|&whole| whole != 0 || !has_nonzero_digit(word)))
}

/// The value as an integer, if it is one and small enough that no other integer rounds to it.
pub(super) fn exact_integer(value: f64) -> Option<i128> {
    (value.fract() == 0.0 && value.abs() < (1u64 << f64::MANTISSA_DIGITS) as f64).then_some(value as i128)
}

/// The value and length of the digits that `text` starts with, if there are one to seven of them.
///
/// It takes eight bytes at once, with no branch on the length: that varies too much to predict.
#[inline]
pub(super) fn short_digits(text: &[u8]) -> Option<(u32, usize)> {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let digits = u64::from_le_bytes(*text.first_chunk()?) ^ (EACH * u64::from(b'0'));
    // A byte is a digit if it is now below 10. Carries only reach bytes after the first that is not.
    let others = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
    let len = others.trailing_zeros() as usize / 8;
    if !(1..8).contains(&len) {
        return None;
    }
    // Shift in leading zeros, then join neighbours: 8 numbers of one digit, 4 of two, 2 of four.
    let ones = digits << (64 - 8 * len);
    let twos = (ones.wrapping_mul(10) + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(100) + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000) + (fours >> 32)) as u32, len))
}
