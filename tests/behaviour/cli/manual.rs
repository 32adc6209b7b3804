//! Every command that the README and the manual show is run, and must print what they show.

use super::Sandbox;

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
                    ran.status < 2 && (shown.is_empty() || ran.stdout.trim_end() == shown),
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
