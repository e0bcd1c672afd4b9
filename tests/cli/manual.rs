//! Runs every console example of the manual. An example shows stdout; a line `...` stands for the rest.

use crate::Shell;
use std::path::{Path, PathBuf};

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

fn pages() -> Vec<PathBuf> {
    ["docs/manual", "docs/methods", "results", "."]
        .iter()
        .flat_map(|folder| {
            std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap()
        })
        .map(|entry| entry.unwrap().path())
        .filter(|page| page.extension() == Some("md".as_ref()))
        .collect()
}

#[test]
fn docs() {
    let readme = Path::new(env!("CARGO_MANIFEST_DIR")).join("README.md");
    let others = pages().into_iter().filter(|page| *page != readme);
    assert!(others.map(|page| run_examples(&page)).sum::<usize>() >= 80);
}

fn anchor_of(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&letter| letter.is_alphanumeric() || letter == '-').collect()
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let text = std::fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor_of(line) == anchor)
            };
            if !target.exists() || !(anchor.is_empty() || has_heading()) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
