//! Patterns that are avoided equally often at every length, by three theorems. For any τ:
//!
//! - 12…t ⊕ τ and t…21 ⊕ τ: Backelin, West and Xin.
//! - 231 ⊕ τ and 312 ⊕ τ: Stankova and West.
//! - 1342 and 2413: Stankova.

use super::{Perm, Symmetry};

/// One pattern from each other class under symmetry that the theorems tie to this one.
pub fn wilf_equivalents(pattern: &Perm) -> Vec<Perm> {
    let images = |pattern: &Perm| -> Vec<Perm> {
        Symmetry::all().iter().map(|symmetry| symmetry.apply(pattern)).collect()
    };
    let least_image = |pattern: &Perm| images(pattern).into_iter().fold(pattern.clone(), Ord::min);
    let mut classes = vec![least_image(pattern)];
    let mut next = 0;
    while let Some(known) = classes.get(next) {
        for class in images(known).iter().flat_map(partners).map(|found| least_image(&found)) {
            if !classes.contains(&class) {
                classes.push(class);
            }
        }
        next += 1;
    }
    classes.split_off(1)
}

/// The patterns that one theorem ties to this one.
fn partners(pattern: &Perm) -> Vec<Perm> {
    let mut prefixes = vec![[vec![1, 2, 0], vec![2, 0, 1]]];
    prefixes.extend((2..=pattern.len()).map(|t| [(0..t).collect(), (0..t).rev().collect()]));
    if pattern.len() == 4 {
        prefixes.push([vec![0, 2, 3, 1], vec![1, 3, 0, 2]]);
    }
    let swap =
        |from: &[usize], to: &[usize]| Some(Perm([to, pattern.strip_prefix(from)?].concat()));
    prefixes.iter().flat_map(|[a, b]| [swap(a, b), swap(b, a)]).flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::all_perms;

    /// At these lengths the theorems give every Wilf class.
    #[test]
    fn the_classes_are_as_many_as_is_known() {
        for (k, classes) in [(3, 1), (4, 3), (5, 16), (6, 91)] {
            let is_least = |pattern: &Perm| {
                Symmetry::all().iter().all(|symmetry| symmetry.apply(pattern) >= *pattern)
                    && wilf_equivalents(pattern).iter().all(|other| other > pattern)
            };
            assert_eq!(all_perms(k).filter(is_least).count(), classes);
        }
    }
}
