//! Lists of patterns, spelled for the command line.

use itertools::Itertools;

type Perm = Vec<usize>;

fn spell(patterns: &[Perm]) -> String {
    patterns.iter().map(|pattern| pattern.iter().map(|value| value + 1).join("")).join(",")
}

/// The image under the symmetry whose bits say: inverse, reverse, complement.
fn image(pattern: &Perm, symmetry: u8) -> Perm {
    let (mut image, k) = (pattern.clone(), pattern.len());
    if symmetry & 1 != 0 {
        image = (0..k).sorted_by_key(|&at| pattern[at]).collect();
    }
    if symmetry & 2 != 0 {
        image.reverse();
    }
    if symmetry & 4 != 0 {
        image.iter_mut().for_each(|value| *value = k - 1 - *value);
    }
    image
}

pub fn all(k: usize) -> Vec<String> {
    (0..k).permutations(k).map(|pattern| spell(&[pattern])).collect()
}

/// One set of `size` patterns of length `k` from each class under symmetry.
pub fn classes(k: usize, size: usize) -> Vec<String> {
    let is_least = |set: &Vec<Perm>| {
        (0..8).all(|symmetry| set.iter().map(|p| image(p, symmetry)).sorted().collect_vec() >= *set)
    };
    (0..k).permutations(k).combinations(size).filter(is_least).map(|set| spell(&set)).collect()
}
