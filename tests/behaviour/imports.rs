//! No two files of the LU, the orderings or the C library import each other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;

fn read_modules(folder: &Path, parent: &[String], modules: &mut BTreeMap<Module, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let module = if ["mod", "lib"].contains(&&*name) { parent.to_vec() } else { [parent, &[name]].concat() };
        if path.is_dir() {
            read_modules(&path, &module, modules);
        } else if module.last().is_none_or(|name| name != "tests") {
            modules.insert(module, std::fs::read_to_string(path).unwrap());
        }
    }
}

/// The modules that the `use` lines at the top level of a file name.
fn imports(own: &Module, modules: &BTreeMap<Module, String>) -> BTreeSet<Module> {
    let paths = modules[own].lines().filter_map(|line| line.strip_prefix("use ").or(line.strip_prefix("pub use ")));
    let resolve = |path: &str| {
        let mut module = own.clone();
        for segment in path.trim_end_matches(';').split("::") {
            match segment {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if modules.contains_key(&[&module[..], &[segment.to_owned()]].concat()) => {
                    module.push(segment.to_owned())
                }
                _ => break,
            }
        }
        module
    };
    paths.map(resolve).filter(|module| module != own).collect()
}

#[test]
fn no_two_files_import_each_other() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for (folder, parts) in [("src", &["lu", "ordering"][..]), ("klu/src", &[])] {
        let mut modules = BTreeMap::new();
        read_modules(&root.join(folder), &[], &mut modules);
        let is_held = |module: &&Module| module.first().is_some_and(|top| parts.is_empty() || parts.contains(&&**top));

        let mut pairs = 0;
        for module in modules.keys().filter(is_held) {
            for imported in imports(module, &modules).iter().filter(is_held) {
                assert!(!imports(imported, &modules).contains(module), "{module:?} and {imported:?} in {folder}");
                pairs += 1;
            }
        }
        assert!(pairs > 10, "no imports were found in {folder}");
    }
}
