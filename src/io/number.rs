//! Numbers in every spelling that files use. A word is read whole or not at all.

/// A real number, correctly rounded, in Fortran's spellings too.
pub(super) fn parse_real(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| {
        let (mantissa, exponent) = fortran_exponent(word)?;

        // Spares an allocation for all but absurdly long words.
        let (mut short, mut long, len) = ([b'e'; 64], Vec::new(), mantissa.len() + 1 + exponent.len());
        let copy = short.get_mut(..len).unwrap_or_else(|| {
            long.resize(len, b'e');
            &mut long
        });
        copy[..mantissa.len()].copy_from_slice(mantissa);
        copy[len - exponent.len()..].copy_from_slice(exponent);
        fast_float2::parse(copy).ok()
    })
}

/// Splits `1.2D+03` at its letter, and `0.125-119` where the letter gave way to a third digit.
fn fortran_exponent(word: &[u8]) -> Option<(&[u8], &[u8])> {
    if let Some(letter) = word.iter().position(|byte| b"dD".contains(byte)) {
        return Some((&word[..letter], &word[letter + 1..]));
    }
    let (mantissa, exponent) = word.split_last_chunk::<4>()?;
    (matches!(exponent, [b'+' | b'-', b'1'..=b'9', ..]) && mantissa.contains(&b'.')).then_some((mantissa, exponent))
}

/// Infinity and NaN as Microsoft's older runtimes print them: `1.#INF`, `-1.#IND`, `1.#QNAN0`, `1.#J`.
/// Returns the value and the length of the word.
pub(super) fn parse_marked(text: &[u8]) -> Option<(f64, usize)> {
    let unsigned = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
    let rest = unsigned.strip_prefix(b"1.#").filter(|rest| rest.first().is_some_and(u8::is_ascii_uppercase))?;
    let value = if rest.starts_with(b"INF") {
        f64::INFINITY.copysign(if text[0] == b'-' { -1.0 } else { 1.0 })
    } else {
        f64::NAN
    };
    Some((value, text.len() - rest.len() + rest.iter().take_while(|byte| byte.is_ascii_graphic()).count()))
}

/// Only an exact zero is zero: what rounds to it becomes the least float. Also says whether the word
/// is beyond the range, at either end.
pub(super) fn within_range(value: f64, word: &[u8]) -> (f64, bool) {
    let is_beyond = (value == 0.0 || value.is_infinite()) && has_nonzero_digit(word);
    (if is_beyond && value == 0.0 { f64::from_bits(1).copysign(value) } else { value }, is_beyond)
}

/// Whether the word is a number other than zero in digits, whatever it rounds to.
fn has_nonzero_digit(word: &[u8]) -> bool {
    word.iter()
        .skip_while(|byte| b"+-".contains(byte))
        .take_while(|byte| b"0123456789.".contains(byte))
        .any(|byte| matches!(byte, b'1'..=b'9'))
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
