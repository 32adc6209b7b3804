//! Harwell-Boeing and Rutherford-Boeing files.

use nalgebra::{DMatrix, dmatrix};
use num_complex::Complex64;
use zerofill::io::{self, Reader};

use crate::reading::archive;

/// With `/` between the lines after the counts of lines, which only say whether a right-hand side follows.
fn file(has_rhs: bool, rest: &str) -> String {
    format!("A title   KEY\n 9 1 1 1 {}\n{}\n", u8::from(has_rhs), rest.replace('/', "\n"))
}

fn read(rest: &str) -> DMatrix<f64> {
    io::read(file(false, rest).as_bytes()).unwrap()
}

#[test]
fn numbers_are_read_as_fortran_would() {
    let expected = dmatrix![1.5, 0.0; -2e-100, 30.0];
    let forms = [
        "(3I2) (3I1) (3E9.2)/ 1 3 4/122/ 1.50E+00-2.00-100 3.00D+01",
        "(3i2) (3i1) (1P,2D9.2)/ 1 3 4/122/     15.0 -2.0-100/ 3.00E 01",
        "(3I2) (3I1) (3(F9.2))/ 1 3 4/122/      150-2.0E-100     3000",
        "(8I9) (8I9) (5E16.8)/1 3 4/1 2 2/1.5 -2e-100 30",
        "(3I2) (3I1) (2(1PF9.2))/ 1 3 4/122/    15.00-2.0E-100/   300.00",
        "(3(1X,I1)) (3I1) (3(1X,1PE9.2))/ 1 3 4/122/  1.50E+00 -2.00-100  3.00E+01",
        "(3I2) (3I1) (2X,2(E9.2))/ 1 3 4/122/   1.50E+00-2.00-100/ 3.00E+01",
        // The last line alone would fit the columns, with a decimal point left out.
        "(3I2) (3I1) (2E4.2)/ 1 3 4/122/1.5 -2e-100/  30",
        // As SciPy writes it: a column narrower than it says.
        "(3I2) (3I2) (3E11.2)/ 1 3 4/ 1 2 2/  1.50E+00-2.00E-100  3.00E+01",
    ];
    for form in forms {
        assert_eq!(read(&format!("RUA 2 2 3 0/{form}")), expected, "{form}");
    }
}

#[test]
fn every_type_is_expanded() {
    let lower = "2 2 2/(3I2) (3I2) (4F4.0)/ 1 3 3/ 1 2/";
    assert_eq!(read(&format!("rsa {lower}  3.  4.")), dmatrix![3.0, 4.0; 4.0, 0.0]);
    assert_eq!(read(&format!("RZA {lower}  0.  4.")), dmatrix![0.0, -4.0; 4.0, 0.0]);
    assert_eq!(read(&format!("PSA {lower}")), dmatrix![1.0, 1.0; 1.0, 0.0]);
    assert_eq!(read("ira 1 2 1/(3I2) (1I2) (1I3)/ 1 1 2/ 1/ -7"), dmatrix![0.0, -7.0]);

    let hermitian: DMatrix<Complex64> =
        io::read(file(false, &format!("CHA {lower}  3.  0.  4.  5.")).as_bytes()).unwrap();
    assert_eq!([hermitian[(1, 0)], hermitian[(0, 1)]], [Complex64::new(4.0, 5.0), Complex64::new(4.0, -5.0)]);
}

#[test]
fn finite_elements_are_assembled() {
    let elements = "3 2 4 6/(3I2) (4I2) (8F3.0)/ 1 3 5/ 1 2 3 2/";
    assert_eq!(
        read(&format!("RSE {elements} 1. 2. 3. 4. 5. 6.")),
        dmatrix![1.0, 2.0, 0.0; 2.0, 9.0, 5.0; 0.0, 5.0, 4.0]
    );
    assert_eq!(
        read(&format!("RUE {elements} 1. 2. 3. 4. 5. 6. 7. 8.")),
        dmatrix![1.0, 3.0, 0.0; 2.0, 12.0, 6.0; 0.0, 7.0, 5.0]
    );
    assert_eq!(read(&format!("PSE {elements}")), dmatrix![1.0, 1.0, 0.0; 1.0, 1.0, 1.0; 0.0, 1.0, 1.0]);
}

#[test]
fn a_right_hand_side_comes_full_or_sparse_and_in_an_archive_too() {
    let matrix = |kind: &str, rhs: &str| {
        file(true, &format!("RUA 2 2 2 0/(3I2) (2I2) (2F3.0) (2F4.0)/{kind}/ 1 2 3/ 1 2/ 1. 1./{rhs}"))
    };
    let full = matrix("FGX 1 0", "  0.  8./  1.  1./  2.  2.");
    for bytes in [matrix("M 1 1", " 1 2/ 2/  8.").into_bytes(), archive(&[("a/a.rb", &full)]), full.into_bytes()] {
        let rhs = Reader::new().read(&bytes[..]).unwrap().take_rhs().unwrap();
        assert_eq!(rhs.into_matrix::<Vec<f64>>().unwrap(), [0.0, 8.0]);
    }
}

#[test]
fn faults_name_their_line() {
    let faults = [
        (" 1 4 3", 5, "fall from 4 to 3"),
        (" 2 3 4", 5, "must be 1"),
        (" 1 2 3", 5, "span 2 entries"),
        (" 1 3 4/ 1 3 2", 6, "row 3 is outside"),
        (" 1 3 4/ 1 2 2/ 1. x. 3.", 7, "is not a line of values"),
        (" 1 3 4/ 1 2 2/ 1. 2.", 7, "cut short"),
        (" 1 3 4/ 1 2 2/ 1. 2. 3", 7, "within its last number"),
        (" 1 3 4/ 1 2 2/ 1. 2. 3./ 4.", 8, "more values than"),
    ];
    for (body, line, words) in faults {
        let error =
            Reader::new().read(file(false, &format!("RUA 2 2 3 0/(3I2) (3I2) (3F3.0)/{body}")).as_bytes()).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_mutated_file_is_refused_or_reads_back_from_its_clean_form() {
    let seeds = [
        file(false, "RUA 2 2 3 0/(3I2) (3I1) (1P,2D9.2)/ 1 3 4/122/     15.0 -2.0-100/ 3.00E 01"),
        file(false, "CHA 2 2 2/(3I2) (3I2) (4F4.0)/ 1 3 3/ 1 2/  3.  0.  4.  5."),
        file(false, "RSE 3 2 4 6/(3I2) (4I2) (8F3.0)/ 1 3 5/ 1 2 3 2/ 1. 2. 3. 4. 5. 6."),
        file(true, "IUA 2 2 2 0/(3I2) (2I2) (2I3) (2F4.0)/M 1 1/ 1 2 3/ 1 2/  1 -1/ 1 2/ 2/  8."),
    ];
    let (mut rng, alphabet) = (fastrand::Rng::with_seed(6), b"0123456789   \n\n.+-(),EDPIFMRSZ");

    let mut is_read = |round: usize| {
        let mut bytes = seeds[round % seeds.len()].clone().into_bytes();
        for _ in 0..rng.usize(1..4) {
            let (at, byte) = (rng.usize(..bytes.len()), alphabet[rng.usize(..alphabet.len())]);
            match rng.u8(..3) {
                0 => bytes[at] = byte,
                1 => bytes.insert(at, byte),
                _ => drop(bytes.remove(at)),
            }
        }

        let (Ok(read), mut clean) = (Reader::new().read(&bytes[..]), Vec::new()) else { return false };
        // A value beyond `f64` is read, and cannot be written.
        if io::Writer::new().write_file(&mut clean, &read).is_ok() {
            assert_eq!(Reader::new().read(&clean[..]).unwrap().to_graph(), read.to_graph());
        }
        true
    };
    let read = (0..4000).filter(|&round| is_read(round)).count();
    assert!((200..3800).contains(&read), "{read} were read");
}
