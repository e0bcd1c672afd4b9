//! All sets of some kind of pattern, up to symmetry.

use super::comparison::Comparison;
use super::sets::Sets;
use crate::error::{limit, usage};
use crate::eval::Runtime;
use crate::num::choose;
use crate::perm::parse::words::{RELATIONS, of_relations};
use crate::perm::{Mesh, Object, Pattern, Perm, Symmetry};
use anyhow::Result;
use itertools::{Either, Itertools, iproduct};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

const MAX_PATTERNS: f64 = 4e5;
/// Before symmetry.
const MAX_SETS: f64 = 1e9;
const POLL_EVERY: usize = 1 << 12;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Catalogue {
    /// Of this length.
    Classical(usize),
    /// Of this length, with every choice of dashes.
    Vincular(usize),
    Shadings(Perm),
    WithTies(usize),
    VincularWithTies(usize),
    /// Martinez and Savage's triples.
    Relations,
}

impl Catalogue {
    fn size(&self) -> f64 {
        let classical = crate::num::rough_factorial;
        match self {
            Self::Classical(k) => classical(*k),
            Self::Vincular(k) => classical(*k) * 2f64.powi(*k as i32 - 1),
            Self::Shadings(perm) => 2f64.powi((perm.len() as i32 + 1).pow(2)),
            Self::WithTies(k) => fubini(*k),
            Self::VincularWithTies(k) => fubini(*k) * 2f64.powi(*k as i32 - 1),
            Self::Relations => RELATIONS.len().pow(3) as f64,
        }
    }

    /// Those with the least shading come first.
    fn patterns(&self, object: Object) -> Vec<Pattern> {
        // It is spelled as the object's letters are.
        let of_word = |word: &[usize], columns: &[usize]| {
            Pattern::of_word(word, columns, object.letters(1).start)
        };
        let perms = |k: usize| (0..k).permutations(k).map(|values| Perm::reduce(&values));
        match self {
            Self::Classical(k) => perms(*k).map(Pattern::from).collect(),
            Self::Vincular(k) => iproduct!((1..*k).powerset(), perms(*k))
                .map(|(columns, perm)| Mesh::bivincular(perm, &columns, &[]).into())
                .collect(),
            Self::Shadings(perm) => iproduct!(0..=perm.len(), 0..=perm.len())
                .powerset()
                .map(|cells| Mesh::new(perm.clone(), cells).into())
                .collect(),
            Self::WithTies(k) => Mesh::all_words(*k).map(|word| of_word(&word, &[])).collect(),
            Self::VincularWithTies(k) => {
                iproduct!((1..*k).powerset(), Mesh::all_words(*k).collect_vec())
                    .map(|(columns, word)| of_word(&word, &columns))
                    .collect()
            }
            Self::Relations => (0..3)
                .map(|_| 0..RELATIONS.len())
                .multi_cartesian_product()
                .map(|numbers| of_relations(&numbers))
                .collect(),
        }
    }
}

/// The number of patterns of length `k`, with ties or without.
fn fubini(k: usize) -> f64 {
    let mut counts = vec![1.0];
    for len in 1..=k {
        counts.push((0..len).map(|rest| choose(len, rest) as f64 * counts[rest]).sum());
    }
    counts[k]
}

/// The least set of each symmetry class, by size and then in order.
pub fn sets(
    catalogue: &Catalogue,
    sizes: RangeInclusive<usize>,
    comparison: &Comparison,
    runtime: &Runtime,
) -> Result<Sets> {
    if catalogue.size() > MAX_PATTERNS {
        return Err(limit!(
            "that is more than {MAX_PATTERNS} patterns; list those that you want in a file"
        ));
    }
    let (count, is_ordered) = (catalogue.size() as usize, comparison.is_ordered());
    if *sizes.start() > count {
        return Err(usage!("there are only {count} such patterns; type a --size up to {count}"));
    }
    let sizes = *sizes.start()..=count.min(*sizes.end());
    let orders = |size| if is_ordered { crate::num::rough_factorial(size) } else { 1.0 };
    if sizes.clone().map(|size| choose(count, size) as f64 * orders(size)).sum::<f64>() > MAX_SETS {
        return Err(limit!("that is more than {MAX_SETS} sets; type another --size"));
    }

    let patterns = catalogue.patterns(comparison.query.object);
    // Different triples may be one pattern, so they have no images among each other.
    let symmetries =
        if *catalogue == Catalogue::Relations { Vec::new() } else { comparison.symmetries() };
    let images = image_tables(&patterns, &symmetries, runtime)?;
    let (mut sets, mut image) =
        (Sets::of(patterns.into_iter().map(Into::into).collect()), Vec::new());
    let candidates = sizes.flat_map(|size| match is_ordered {
        true => Either::Left((0..count as u32).permutations(size)),
        false => Either::Right((0..count as u32).combinations(size)),
    });
    for (at, set) in candidates.enumerate() {
        if at % POLL_EVERY == 0 {
            runtime.poll()?;
        }
        let has_lesser_image = |table: &Vec<Option<u32>>| {
            image.clear();
            image.extend(set.iter().map_while(|&number| table[number as usize]));
            if !is_ordered {
                image.sort_unstable();
            }
            image.len() == set.len() && image < set
        };
        if !images.iter().any(has_lesser_image) {
            sets.push(set);
        }
    }
    Ok(sets)
}

/// For each symmetry but the identity, the number of each pattern's image, if that is among the patterns.
fn image_tables(
    patterns: &[Pattern],
    symmetries: &[Symmetry],
    runtime: &Runtime,
) -> Result<Vec<Vec<Option<u32>>>> {
    let numbers: rustc_hash::FxHashMap<&[Mesh], u32> =
        patterns.iter().map(Pattern::members).zip(0..).collect();
    let table = |symmetry: &Symmetry| {
        runtime.poll()?;
        let number = |pattern| numbers.get(symmetry.of_pattern(pattern).members()).copied();
        Ok(patterns.iter().map(number).collect())
    };
    symmetries.iter().filter(|&&symmetry| symmetry != Symmetry::Identity).map(table).collect()
}
