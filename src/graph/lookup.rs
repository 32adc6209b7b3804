//! Finds a member in a sorted list. A short one is searched by vector instructions, as a branch on its members or on
//! its length would often be mispredicted.

use std::hint::select_unpredictable;

/// The members that are compared at once.
pub(crate) const WINDOW: usize = 16;

/// The member's place among the first `len` of `all`, which are sorted and free of repeats. If it is missing, any number
/// from `len` on.
#[inline(always)]
pub(crate) fn place_in(all: &[u32], len: usize, member: u32) -> usize {
    match all.first_chunk() {
        Some(window) if len <= WINDOW => place_in_window(window, member),
        _ => place_in_long(&all[..len], member),
    }
}

/// It takes no search where the list has no gap between the member and one of its ends.
#[inline]
fn place_in_long(list: &[u32], member: u32) -> usize {
    let Some(last) = list.len().checked_sub(WINDOW) else {
        return list.iter().take_while(|&&other| other != member).count();
    };
    let guesses =
        [member.wrapping_sub(list[0]), member.wrapping_sub(list[list.len() - 1]).wrapping_add(list.len() as u32 - 1)];
    if let Some(&at) = guesses.iter().find(|&&at| list.get(at as usize) == Some(&member)) {
        return at as usize;
    }

    let (mut first, mut len) = (0, list.len());
    while len > WINDOW {
        first = select_unpredictable(list[first + len / 2] <= member, first + len / 2, first);
        len -= len / 2;
    }
    let first = first.min(last);
    let place = place_in_window(list[first..].first_chunk().expect("it is not past the last window"), member);
    if place < WINDOW { first + place } else { list.len() }
}

#[inline(always)]
fn place_in_window(window: &[u32; WINDOW], member: u32) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse2::try_new() {
        let (sought, quarters): (_, [_; 4]) = (sse._mm_set1_epi32(member.cast_signed()), bytemuck::must_cast(*window));
        let [a, b, c, d] = quarters.map(|quarter| sse._mm_cmpeq_epi32(quarter, sought));
        let equal = sse._mm_packs_epi16(sse._mm_packs_epi32(a, b), sse._mm_packs_epi32(c, d));
        return (sse._mm_movemask_epi8(equal) | 1 << WINDOW).trailing_zeros() as usize;
    }
    window.iter().take_while(|&&other| other != member).count()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::place_in;

    #[test]
    fn finds_what_a_scan_finds_whatever_follows_the_list() {
        let mut rng = Rng::with_seed(70);
        for _ in 0..2000 {
            let share = rng.f64();
            let mut all: Vec<u32> = (0..rng.u32(0..50)).filter(|_| rng.f64() < share).collect();
            let len = all.len();
            all.extend((0..rng.usize(0..20)).map(|_| rng.u32(0..50)));

            for member in 0..51 {
                let found = Some(place_in(&all, len, member)).filter(|&place| place < len);
                assert_eq!(found, all[..len].iter().position(|&other| other == member), "{member} in {all:?}, {len}");
            }
        }
    }
}
