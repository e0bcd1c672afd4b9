//! Stable sorting where speed does not matter.
//!
//! The standard library's sort is compiled anew for each use, and that took a tenth of the build. These share one.

use itertools::Itertools;
use std::cmp::Ordering;
use std::vec::IntoIter;

#[inline(never)]
fn places_in_order(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    (0..len).sorted_by(|&a, &b| compare(a, b)).collect()
}

pub trait Ordered: IntoIterator + Sized {
    fn ordered_by(
        self,
        compare: impl Fn(&Self::Item, &Self::Item) -> Ordering,
    ) -> IntoIter<Self::Item> {
        let mut items = self.into_iter().collect_vec();
        let mut places = places_in_order(items.len(), &|a, b| compare(&items[a], &items[b]));
        for at in 0..items.len() {
            // An item that was before this place has been swapped away, to where `places` says.
            while places[at] < at {
                places[at] = places[places[at]];
            }
            items.swap(at, places[at]);
        }
        items.into_iter()
    }

    fn ordered_by_key<K: Ord>(self, key: impl Fn(&Self::Item) -> K) -> IntoIter<Self::Item> {
        self.ordered_by(|a, b| key(a).cmp(&key(b)))
    }

    fn ordered(self) -> IntoIter<Self::Item>
    where
        Self::Item: Ord,
    {
        self.ordered_by(Ord::cmp)
    }
}

impl<T: IntoIterator> Ordered for T {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sorts_as_the_standard_library_does() {
        crate::testing::cases(200, |rng| {
            let items = (0..rng.usize(..30)).map(|at| (rng.u8(..9), at)).collect_vec();
            assert!(items.iter().ordered_by_key(|item| item.0).eq(items.iter().sorted()));
        });
    }
}
