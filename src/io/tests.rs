//! Where the blocks are cut must never show, and only here can the block size be chosen.

use super::Reader;
use super::number::short_digits;

const SEEDS: [&str; 8] = [
    "%%MatrixMarket matrix coordinate real general\r\n% note\r\n3 3 4\r\n1 1 1.5\r\n\r\n2 1 -.25\r\n2 3 1.2D+03\r\n3e0 2 4 % four\r\n",
    "%%MatrixMarket matrix coordinate integer skew-symmetric\r3 3 3\r2 1 7\r3 1 -2\r3 2 0.5",
    "%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n2 -3\n4 0\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n1 2\n2 1\n4 4\n4 4\n",
    "%%MatrixMarket vector coordinate real general\n5 2\n1 1e-400\n5 inf\n",
    "1\n2.5\n# end\n",
    "Title\n 4 1 1 1 1\nRSA 2 2 2 0\n(3I2) (2I1) (1P2D9.2) (2F4.0)\nF 1 0\n 1 3 3\n12\n 1.50D+00-2.00-100\n  1.  2.\n",
    "Title\r 3 1 1 1\rrse 3 2 4 6\r(3I2) (4I2) (8F3.0)\r 1 3 5\r 1 2 3 2\r 1. 2. 3. 4. 5. 6.\r",
];

fn outcome(text: &[u8], block_bytes: usize) -> String {
    let result = Reader::new().plain_vectors(true).read_text(Box::new(text), block_bytes);
    format!("{:?}", result.map_err(|error| (error.line(), error.kind())))
}

#[test]
fn mutated_files_give_one_outcome_at_every_block_size() {
    let mut rng = fastrand::Rng::with_seed(3);
    let alphabet = b"0123456789 \t\r\n\n%.-+eDx\0\xff";
    let mut accepted = 0;
    for round in 0..3000 {
        let mut text = SEEDS[round % SEEDS.len()].as_bytes().to_vec();
        for _ in 0..rng.usize(..4) {
            let (at, byte) = (rng.usize(text.len() / 3..text.len()), alphabet[rng.usize(..alphabet.len())]);
            match rng.u8(..3) {
                0 => text[at] = byte,
                1 => text.insert(at, byte),
                _ => drop(text.remove(at)),
            }
        }
        let whole = outcome(&text, 1 << 12);
        accepted += usize::from(whole.starts_with("Ok"));
        let block_bytes = rng.usize(1..24);
        assert_eq!(outcome(&text, block_bytes), whole, "{block_bytes} bytes a block: {}", text.escape_ascii());
    }
    assert!((500..2500).contains(&accepted), "both outcomes must be common, and {accepted} were read");
}

#[test]
fn short_digits_agree_with_the_standard_parser() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..20_000 {
        let text: Vec<u8> = (0..8).map(|_| if rng.u8(..5) == 0 { rng.u8(..) } else { rng.u8(b'0'..=b'9') }).collect();
        let len = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let expected = (1..8).contains(&len).then(|| (String::from_utf8_lossy(&text[..len]).parse().unwrap(), len));
        assert_eq!(short_digits(&text), expected);
    }
}
