//! The sets to sort, compact enough for millions.

use super::comparison::Comparison;
use crate::perm::{Statistic, Symmetry};
use itertools::Itertools;
use std::collections::BTreeMap;

pub struct Sets {
    patterns: Vec<Statistic>,
    /// The numbers of each set's patterns, set after set.
    numbers: Vec<u32>,
    /// Where each set's numbers end.
    ends: Vec<usize>,
    /// For each set, the first that a symmetry takes it to. Only that one is counted.
    first_images: Vec<u32>,
}

impl Sets {
    /// No set yet, of these patterns.
    pub fn of(patterns: Vec<Statistic>) -> Self {
        Self { patterns, numbers: Vec::new(), ends: Vec::new(), first_images: Vec::new() }
    }

    /// Adds a set that is no image of an earlier one.
    pub fn push(&mut self, numbers: impl IntoIterator<Item = u32>) {
        self.first_images.push(self.len() as u32);
        self.numbers.extend(numbers);
        self.ends.push(self.numbers.len());
    }

    pub fn listed(listed: &[Vec<Statistic>], comparison: &Comparison) -> Self {
        let (mut sets, symmetries) = (Self::of(listed.concat()), comparison.symmetries());
        let mut first_with_image = BTreeMap::new();
        for (at, set) in listed.iter().enumerate() {
            let image = |symmetry: &Symmetry| {
                let mut image: Vec<_> =
                    set.iter().map(|own| own.image(*symmetry)).collect::<Option<_>>()?;
                if !comparison.is_ordered() {
                    image.sort_unstable();
                }
                Some(image)
            };
            let start = sets.numbers.len() as u32;
            sets.push(start..start + set.len() as u32);
            let least_image = symmetries.iter().filter_map(image).min();
            sets.first_images[at] = *first_with_image.entry(least_image).or_insert(at as u32);
        }
        sets
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn first_image(&self, set: usize) -> usize {
        self.first_images[set] as usize
    }

    fn numbers(&self, set: usize) -> impl Iterator<Item = usize> {
        let start = set.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.numbers[start..self.ends[set]].iter().map(|&number| number as usize)
    }

    pub fn patterns(&self, set: usize) -> impl Iterator<Item = &Statistic> {
        self.numbers(set).map(|number| &self.patterns[number])
    }

    /// Gives a set's patterns with commas between them. Each pattern is spelled only once.
    pub fn speller(&self, spell: impl Fn(&Statistic) -> String) -> impl Fn(u32) -> String {
        let spellings = self.patterns.iter().map(spell).collect_vec();
        move |set| {
            let own = self.numbers(set as usize).map(|number| spellings[number].as_str());
            own.collect_vec().join(",")
        }
    }
}
