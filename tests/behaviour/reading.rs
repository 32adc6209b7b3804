//! Each form of file in docs/input.md gives the clean file's matrix, or a refusal that says why.

use std::io::Write;

use nalgebra::{DMatrix, dmatrix};
use num_complex::Complex64;
use zerofill::BipartiteGraph;
use zerofill::io::{self, Field, ReadErrorKind, Reader, WarningKind};

const CLEAN: &str = "%%MatrixMarket matrix coordinate real general\n2 3 3\n1 1 0.45\n2 2 4\n1 3 1200\n";

fn file(banner: &str, body: &str) -> String {
    format!("%%MatrixMarket {banner}\n{}\n", body.replace(';', "\n"))
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// With the old header, which has no magic word.
pub fn archive(members: &[(&str, &str)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, text) in members {
        let mut header = tar::Header::new_old();
        header.set_size(text.len() as u64);
        builder.append_data(&mut header, name, text.as_bytes()).unwrap();
    }
    gzip(&builder.into_inner().unwrap())
}

fn read(bytes: impl AsRef<[u8]>) -> (DMatrix<f64>, Vec<(WarningKind, u64)>) {
    let file = Reader::new().read(bytes.as_ref()).unwrap();
    let warnings = file.warnings().iter().map(|warning| (warning.kind(), warning.count())).collect();
    (file.into_matrix().unwrap(), warnings)
}

#[test]
fn harmless_forms_read_as_the_clean_file() {
    let edit = |from: &str, to: &str| CLEAN.replace(from, to).into_bytes();
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{CLEAN}");
    let forms = [
        CLEAN.to_uppercase().into_bytes(),
        edit("\n", "\r\n"),
        edit("\n", "\r"),
        edit("\n", " \n\n \t"),
        edit(" ", "\t"),
        edit("\n", " % note\n% more\n"),
        format!("\n% first\n{}", CLEAN.trim_end()).into_bytes(),
        edit("%%", "%"),
        edit("real", "double"),
        edit("real", "float"),
        edit("0.45", ".45"),
        edit("0.45", "0.450000000000000000000000000001"),
        edit(" 4\n", " +4.\n"),
        edit("1200", "1.2D+03"),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        [CLEAN.as_bytes(), b"% Gr\xf6\xdfe\n"].concat(),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [gzip(&CLEAN.as_bytes()[..60]), gzip(&CLEAN.as_bytes()[60..])].concat(),
        bzip2(CLEAN.as_bytes()),
        archive(&[("a/README", "text"), ("a/a_coord.mtx", "junk"), ("a/a.mtx", CLEAN)]),
        archive(&[("lone.mtx", CLEAN)]),
        file("matrix array real general", "2 3;.45;0;0;4;1200;0").into_bytes(),
    ];
    for form in forms {
        assert_eq!(read(&form), (dmatrix![0.45, 0.0, 1200.0; 0.0, 4.0, 0.0], vec![]), "{}", form.escape_ascii());
    }
}

#[test]
fn other_forms_read_with_their_warnings() {
    use WarningKind::*;
    let cases = [
        ("matrix coordinate integer general", "1 2 2;1 1 2.5;1 2 3", dmatrix![2.5, 3.0], Some((NotInteger, 1))),
        ("matrix coordinate unsigned-integer general", "1 1 1;1 1 3", dmatrix![3.0], None),
        ("matrix coordinate real general", "1 2 1;1.0 2e+00 7", dmatrix![0.0, 7.0], Some((FloatIndex, 2))),
        ("matrix coordinate pattern general", "1 2 2;1 1 .5;1 2 6", dmatrix![0.5, 6.0], Some((ValueInPattern, 2))),
        ("matrix coordinate real general", "1 1 3;1 1 1;1 1 2;1 1 4", dmatrix![7.0], Some((Duplicate, 2))),
        ("matrix coordinate real general", "1 1 1;1 1 3e-306", dmatrix![3e-306], None),
        (
            "matrix coordinate real general",
            "1 2 2;1 1 -1e-999;1 2 1e999",
            dmatrix![-5e-324, f64::INFINITY],
            Some((OutOfRange, 2)),
        ),
        ("matrix coordinate real symmetric", "2 2 1;1 2 7", dmatrix![0.0, 7.0; 7.0, 0.0], None),
        (
            "matrix coordinate real hermitian",
            "2 2 2;1 2 7;2 1 7",
            dmatrix![0.0, 7.0; 7.0, 0.0],
            Some((BothTriangles, 1)),
        ),
        (
            "matrix coordinate real skew-symmetric",
            "2 2 2;1 2 7;2 1 -7",
            dmatrix![0.0, 7.0; -7.0, 0.0],
            Some((BothTriangles, 1)),
        ),
        ("matrix array integer skew-symmetric", "2 2;3", dmatrix![0.0, -3.0; 3.0, 0.0], None),
        ("vector coordinate real general", "2 1;2 5", dmatrix![0.0; 5.0], None),
    ];
    for (banner, body, matrix, warning) in cases {
        assert_eq!(read(file(banner, body)), (matrix, Vec::from_iter(warning)), "{body}");
    }
}

#[test]
fn faults_are_refused_with_their_line_and_cause() {
    let edit = |from: &str, to: &str| CLEAN.replace(from, to).into_bytes();
    let text = |banner: &str, body: &str| file(banner, body).into_bytes();
    let cut = |mut bytes: Vec<u8>| bytes.drain(..bytes.len() - 3).collect::<Vec<_>>();
    let huge = i128::MAX;
    let cases = [
        (Vec::new(), None, "empty"),
        (b"2 3 3\n".into(), Some(1), "no banner"),
        (edit("real", "rael"), Some(1), "\"rael\""),
        (edit(" general", ""), Some(1), "symmetry is missing"),
        (text("matrix array real general", ""), None, "size line"),
        (edit("2 3 3", "2 -3 3"), Some(2), "size line"),
        (edit("2 3 3", "2 3000000000 3"), Some(2), "3000000000 columns"),
        (edit("1 1 ", "0 1 "), Some(3), "--zero-based"),
        (edit("2 2 4", "2 4 4"), Some(4), "column 4 is outside"),
        (edit("2 2 4", "1.5 2 4"), Some(4), "\"1.5\""),
        (edit("1200", "12x"), Some(5), "\"12x\" is not a number"),
        (edit("0.45", "0,45"), Some(3), "decimal point"),
        (edit("1200", "12 00"), Some(5), "count of numbers is 4"),
        (edit(" 1200", ""), Some(5), "count of numbers is 2"),
        (edit("2 3 3", "2 3 1"), Some(4), "declares 1 entries, but the file has 3"),
        (edit("2 3 3", "2 3 2000000000"), Some(5), "declares 2000000000 entries, but the file has 3"),
        (edit("1200", &"1".repeat(1 << 20)), Some(5), "longer than the limit"),
        (edit("general", "symmetric"), Some(2), "square"),
        (text("matrix coordinate real symmetric", "2 2 2;1 2 7;2 1 8"), None, "(1, 2) is 7 and entry (2, 1) is 8"),
        (text("matrix coordinate real skew-symmetric", "2 2 1;2 2 7"), Some(3), "zero diagonal"),
        (text("matrix coordinate integer general", &format!("1 1 2;1 1 {huge};1 1 1")), None, "128 bits"),
        (b"A title    KEY\n 3 1 1 1\nRUA 2 2 2 0\n(16I5) (16I5) (5E16.8)\n".into(), Some(4), "cut short"),
        (b"MATLAB 5.0 MAT-file".into(), None, "MATLAB"),
        (b"<!DOCTYPE html>".into(), Some(1), "HTML"),
        (cut(gzip(CLEAN.as_bytes())), None, "gzip data is damaged"),
        (cut(bzip2(CLEAN.as_bytes())), None, "bzip2 data is damaged"),
        (cut(archive(&[("a/a.mtx", CLEAN)])), None, "gzip data is damaged"),
        (archive(&[("a/a.mtx", CLEAN), ("b/b.mtx", CLEAN)]), None, "several"),
    ];
    for (bytes, line, words) in cases {
        let error = Reader::new().read(&bytes[..]).unwrap_err();
        assert!(error.line() == line && error.to_string().contains(words), "{words}: {error}");
    }
}

#[test]
fn an_archive_gives_its_right_hand_side_even_if_the_name_ends_in_b() {
    let rhs = file("matrix array real general", "2 1;8;9");
    let mut file = Reader::new().read(&archive(&[("a_b/a_b_b.mtx", &rhs), ("a_b/a_b.mtx", CLEAN)])[..]).unwrap();
    assert_eq!(file.take_rhs().unwrap().into_matrix::<Vec<i32>>().unwrap(), [8, 9]);
    assert_eq!(file.nnz(), 3);
}

#[test]
fn zeros_are_dropped_and_counted_unless_kept() {
    let text = file("matrix coordinate real general", "1 4 5;0 0 0;0 1 nan;0 2 -inf;0 3 2;0 3 -2");
    for (keep, expected) in [(false, (2, 2)), (true, (4, 0))] {
        let file = Reader::new().zero_based(true).keep_zeros(keep).read(text.as_bytes()).unwrap();
        assert_eq!((file.nnz(), file.dropped_zeros()), expected);
    }
}

#[test]
fn values_are_exact_or_refused() {
    let one = |field: &str, value: &str| file(&format!("matrix array {field} general"), &format!("1 1;{value}"));
    assert_eq!(io::read::<Vec<u64>>(one("integer", "18446744073709551615").as_bytes()).unwrap(), [u64::MAX]);
    assert_eq!(io::read::<Vec<i8>>(one("real", "-1.2e1").as_bytes()).unwrap(), [-12]);
    assert_eq!(io::read::<Vec<f32>>(one("real", "7.038531e-26").as_bytes()).unwrap(), [7.038531e-26]);
    assert_eq!(io::read::<Vec<Complex64>>(one("complex", "1 -2").as_bytes()).unwrap(), [Complex64::new(1.0, -2.0)]);
    let misfits = [
        io::read::<Vec<u8>>(one("integer", "256").as_bytes()).err(),
        io::read::<Vec<i64>>(one("integer", "0.5").as_bytes()).err(),
        io::read::<Vec<i64>>(one("real", "9007199254740993").as_bytes()).err(),
        io::read::<Vec<f32>>(one("real", "1e300").as_bytes()).err(),
        io::read::<Vec<f64>>(one("complex", "1 2").as_bytes()).err(),
        io::read::<Vec<f64>>(CLEAN.as_bytes()).err(),
    ];
    assert_eq!(misfits.map(|error| error.map(|error| error.kind())), [Some(ReadErrorKind::Mismatch); 6]);
}

#[test]
fn plain_vectors_have_one_number_on_each_line() {
    let reader = Reader::new().plain_vectors(true);
    let file = reader.read(&b"# costs\r\n3\r\n\r\n0\r\n2.5"[..]).unwrap();
    assert_eq!((file.field(), file.warnings().len()), (Field::Real, 0));
    assert_eq!(file.into_matrix::<Vec<f64>>().unwrap(), [3.0, 0.0, 2.5]);
    assert_eq!(reader.read(&b"1\n2 3\n"[..]).unwrap_err().line(), Some(2));
}

#[test]
fn a_fault_deep_in_a_large_file_names_its_line() {
    let n = 500_000;
    let body: String = (1..=n).map(|k| format!("{k} {} 1\n", n + 1 - k)).collect();
    let text = format!("%%MatrixMarket matrix coordinate integer general\n{n} {n} {n}\n{body}");
    assert!(io::read::<BipartiteGraph>(text.as_bytes()).unwrap().entries().eq((0..n).map(|k| (k, n - 1 - k))));
    let error = Reader::new().read(text.replace("\n450000 ", "\n450000x ").as_bytes()).unwrap_err();
    assert_eq!(error.line(), Some(450_002));
}

#[test]
fn numbers_of_fortran_and_of_old_runtimes_are_read_whole() {
    let values = read(file("matrix array real general", "5 1;0.125-119;-0.5+101;1.#INF;-1.#INF00;7#seven")).0;
    assert_eq!(values.as_slice(), [1.25e-120, -5e100, f64::INFINITY, f64::NEG_INFINITY, 7.0]);
    assert!(read(file("matrix array integer general", "1 1;-1.#IND")).0[0].is_nan());
    for text in ["1\n#N/A\n2\n", "#REF!\n2\n", "1\n50%\n", "1.5-2\n"] {
        assert!(Reader::new().plain_vectors(true).read(text.as_bytes()).is_err(), "{text}");
    }
}

#[test]
fn a_diagonal_that_belies_the_symmetry_is_named() {
    let hermitian =
        Reader::new().read(file("matrix coordinate complex hermitian", "1 1 1;1 1 2 3").as_bytes()).unwrap();
    assert_eq!(hermitian.warnings()[0].kind(), WarningKind::ComplexDiagonal);
    let skew = Reader::new().read(file("matrix array real skew-symmetric", "2 2;0;5;0").as_bytes()).unwrap_err();
    assert!(skew.to_string().contains("leave its diagonal out"));
}

#[test]
fn padding_after_compressed_data_is_passed_over_and_junk_is_not() {
    for packed in [gzip(CLEAN.as_bytes()), bzip2(CLEAN.as_bytes())] {
        assert_eq!(read([&packed[..], &[0; 20_000]].concat()), read(CLEAN));
        assert!(
            Reader::new()
                .read(&[&packed[..], b"\0junk after the end"].concat()[..])
                .unwrap_err()
                .to_string()
                .contains("damaged")
        );
    }
}

#[test]
fn an_archive_gives_only_the_files_of_its_matrix() {
    let other = archive(&[("a/a.mtx", CLEAN), ("b/b_b.mtx", CLEAN)]);
    assert!(Reader::new().read(&other[..]).unwrap().take_rhs().is_none());

    let with = |kind| {
        let (mut builder, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_gnu());
        header.set_entry_type(kind);
        header.set_size(0);
        builder.append_data(&mut header.clone(), "a/a.mtx", &[][..]).unwrap();
        header.set_entry_type(tar::EntryType::Regular);
        header.set_size(CLEAN.len() as u64);
        builder.append_data(&mut header, "a/a.mtx/only.mtx", CLEAN.as_bytes()).unwrap();
        Reader::new().read(&builder.into_inner().unwrap()[..])
    };
    assert_eq!(with(tar::EntryType::Directory).unwrap().nnz(), 3);
    assert!(with(tar::EntryType::Symlink).unwrap_err().to_string().contains("is a link"));
}
