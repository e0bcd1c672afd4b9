//! Runs every console example of the manual. An example shows stdout; a line `...` stands for the rest.

use crate::Shell;
use std::path::Path;

/// Returns how many commands it ran, which must be all that the page shows.
fn run_examples(page: &Path) -> usize {
    let (text, shell, mut commands) = (std::fs::read_to_string(page).unwrap(), Shell::new(), 0);
    // Examples may read the published results.
    let _ = std::os::unix::fs::symlink(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("results"),
        shell.path("results"),
    );
    for block in text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap()) {
        for example in block.split("\n$ ").skip(1) {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let outcome = shell.run(line);
            let (printed, shown) = (outcome.stdout.trim_end(), shown.trim_end());
            let same = shown
                .strip_suffix("\n...")
                .map_or(printed == shown, |start| printed.starts_with(start));
            assert!(
                same && (outcome.status == 0 || shown.starts_with("error")),
                "{}: {line}\n{outcome:#?}",
                page.display()
            );
            commands += 1;
        }
    }
    let shown = text.lines().filter(|line| line.trim_start().starts_with("$ ")).count();
    assert_eq!(commands, shown, "{}", page.display());
    commands
}

#[test]
fn readme() {
    assert!(run_examples(&Path::new(env!("CARGO_MANIFEST_DIR")).join("README.md")) >= 6);
}

#[test]
fn docs() {
    let pages = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    assert!(
        pages
            .filter(|page| page.extension() == Some("md".as_ref()))
            .map(|page| run_examples(&page))
            .sum::<usize>()
            >= 80
    );
}
