//! The rules of docs/methods/architecture.md, checked on the source.

use crate::methods;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

fn entries(folder: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// A file's code without its tests, or that of all files in a folder.
fn code(path: &Path) -> String {
    if path.ends_with("tests.rs") {
        return String::new();
    }
    if path.is_dir() {
        return entries(path).iter().map(|path| code(path)).collect();
    }
    std::fs::read_to_string(path).unwrap().split("#[cfg(test)]\nmod tests {").next().unwrap().into()
}

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The names that follow `prefix`, alone or in braces.
fn imports(code: &str, prefix: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for rest in code.split(prefix).skip(1) {
        let paths =
            rest.strip_prefix('{').map_or(rest.split(',').next(), |rest| rest.split('}').next());
        for path in paths.unwrap().split(',') {
            names.insert(
                path.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect(),
            );
        }
    }
    names
}

fn check_siblings(folder: &Path, prefix: &str) {
    let name = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_string();
    let mut left: Vec<_> =
        entries(folder).iter().map(|path| (name(path), imports(&code(path), prefix))).collect();
    while let Some(leaf) = left.iter().position(|(own, imports)| {
        left.iter().all(|(other, _)| other == own || !imports.contains(other))
    }) {
        left.remove(leaf);
    }
    assert!(left.is_empty(), "modules in {} import each other: {left:?}", folder.display());
    for inner in entries(folder).iter().filter(|path| path.is_dir()) {
        check_siblings(inner, "super::");
    }
}

#[test]
fn no_modules_import_each_other() {
    check_siblings(&source(), "crate::");
}

#[test]
fn the_planner_names_no_method() {
    let code = code(&source().join("plan")) + &code(&source().join("session"));
    for name in methods::ALL.iter().map(|method| method.about().name) {
        let capitalised = name[..1].to_uppercase() + &name[1..];
        for spelling in [
            format!("{name}::"),
            format!("`{name}`"),
            format!("\"{name}\""),
            capitalised + "Method",
        ] {
            assert!(!code.contains(&spelling), "{spelling}");
        }
    }
}
