//! Every command that the README and the manual show is run, and must print what they show.

use super::Sandbox;

/// The words, with `None` for a figure that is rounding error. Those differ between processors.
fn without_rounding(text: &str) -> impl Iterator<Item = Option<&str>> {
    let is_rounding =
        |word: &str| word.trim_end_matches([',', '.']).parse().is_ok_and(|figure: f64| 0.0 < figure && figure < 1e-15);
    text.trim_end().split(' ').map(move |word| Some(word).filter(|word| !is_rounding(word)))
}

#[test]
fn the_documented_commands_print_what_is_shown() {
    let pages = std::fs::read_dir("docs").unwrap().map(|page| page.unwrap().path());
    let mut commands = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|kind| kind == "md")).chain(["README.md".into()]) {
        let (sandbox, text) = (Sandbox::new(), std::fs::read_to_string(&page).unwrap().replace("\r\n", "\n"));
        for arguments in text.lines().filter_map(|line| line.strip_prefix("cargo run --release -- ")) {
            sandbox.run(arguments, 0);
        }
        for block in text.split("```console").skip(1).filter_map(|rest| rest.split("\n```").next()) {
            for example in block.split("\n$ zerofill ").skip(1) {
                let (arguments, shown) = example.split_once('\n').unwrap_or((example, ""));
                let ran = sandbox.pipe(arguments, "");
                assert!(
                    ran.status < 2 && (shown.is_empty() || without_rounding(&ran.stdout).eq(without_rounding(shown))),
                    "{page:?}: {arguments}\n{}{}",
                    ran.stdout,
                    ran.stderr
                );
                commands += 1;
            }
        }
    }
    assert!(commands >= 8, "only {commands} commands were found");
}
