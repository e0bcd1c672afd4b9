//! The sums that make a row, one for each exit. No carry passes between their digits until the end.

use super::columns::Columns;
use super::dot::{self, DIGIT, DIGIT_BITS, Digit, Kernel, LANES};

#[derive(Default)]
pub struct Sums {
    /// The exits that the ledger has, and then any new.
    exits: Vec<u32>,
    /// By an exit's number: one more than its place in `exits`, or zero.
    places: Vec<u32>,
    digits: Vec<Digit>,
    /// The digits of each sum.
    width: usize,
    limbs: Vec<u64>,
}

impl Sums {
    /// Starts on the next row of these counts.
    pub fn start(&mut self, counts: &Columns) {
        self.exits.drain(..).for_each(|exit| self.places[exit as usize] = 0);
        self.exits.extend(counts.columns().iter().map(|column| column.exit));
        let most = self.exits.iter().max().map_or(0, |&most| most as usize + 1);
        self.places.resize(self.places.len().max(most), 0);
        (1..).zip(&self.exits).for_each(|(place, &exit)| self.places[exit as usize] = place);
        self.width = 2 * counts.most_limbs() + 2;
        self.digits.clear();
        self.digits.resize(self.exits.len() * self.width, [0; LANES]);
    }

    #[inline(always)]
    fn place(&mut self, exit: u32) -> usize {
        match self.places.get(exit as usize) {
            Some(&place) if place > 0 => place as usize - 1,
            _ => self.add_exit(exit),
        }
    }

    #[cold]
    fn add_exit(&mut self, exit: u32) -> usize {
        self.places.resize(self.places.len().max(exit as usize + 1), 0);
        self.exits.push(exit);
        self.places[exit as usize] = self.exits.len() as u32;
        self.digits.resize(self.exits.len() * self.width, [0; LANES]);
        self.exits.len() - 1
    }

    /// So many digits of a sum, from the low one of a limb on.
    #[inline(always)]
    fn digits<const N: usize>(&mut self, place: usize, limb: usize) -> &mut [Digit; N] {
        if 2 * limb + N > self.width {
            self.widen(2 * limb + N);
        }
        self.digits[place * self.width + 2 * limb..]
            .first_chunk_mut()
            .expect("each sum has its width")
    }

    #[cold]
    fn widen(&mut self, width: usize) {
        self.digits.resize(self.exits.len() * width, [0; LANES]);
        for sum in (0..self.exits.len()).rev() {
            self.digits.copy_within(sum * self.width..(sum + 1) * self.width, sum * width);
            self.digits[sum * width + self.width..(sum + 1) * width].fill([0; LANES]);
        }
        self.width = width;
    }

    /// Adds one limb of a count.
    #[inline(always)]
    pub fn add(&mut self, exit: u32, limb: usize, word: u64) {
        let place = self.place(exit);
        let [low, high] = self.digits(place, limb);
        low[0] += word & DIGIT;
        high[0] += word >> 32;
    }

    /// Adds the ways to one exit of the `lower` part, times the ways on from there, with this excess in all.
    /// `own_exit` says where each of those ends. Returns the work done.
    #[inline(always)]
    pub fn add_products(
        &mut self,
        kernel: impl Kernel,
        (lower, place): (&Columns, usize),
        onward: &Columns,
        excess: usize,
        own_exit: impl Fn(u32) -> Option<u32>,
    ) -> usize {
        let mut work = 0;
        for late in onward.planes_up_to(excess - lower.least_excess(place)) {
            let Some(exit) = own_exit(onward.columns()[late.place()].exit) else { continue };
            let sum = self.place(exit);
            // The excesses of the lower part that leave one of this plane's.
            let (least, end) =
                ((excess + 1).saturating_sub(late.rows().end), excess + 1 - late.rows().start);
            for early in lower.planes_of(place).take_while(|early| early.rows().start < end) {
                let (mut spent, end) = (least.max(early.rows().start), end.min(early.rows().end));
                while spent < end {
                    let len = (end - spent).min(dot::MAX_LEN);
                    let whole = len.next_multiple_of(LANES);
                    let early_words = &lower.words()[early.at(spent)..][..whole];
                    let late_words =
                        &onward.words()[late.at(excess - spent) + 1 - whole..][..whole];
                    kernel.add_dot(
                        self.digits(sum, early.limb() + late.limb()),
                        early_words,
                        late_words,
                        len,
                    );
                    (spent, work) = (spent + len, work + 8 + whole / 2);
                }
            }
        }
        work
    }

    /// Sets the other exits' sums to zero.
    pub fn retain(&mut self, keeps: impl Fn(u32) -> bool) {
        for (&exit, digits) in self.exits.iter().zip(self.digits.chunks_exact_mut(self.width)) {
            if !keeps(exit) {
                digits.fill([0; LANES]);
            }
        }
    }

    /// Writes them as the next row. Returns how many are not zero, and their limbs in all.
    pub fn finish(&mut self, counts: &mut Columns) -> Option<[usize; 2]> {
        // A digit's carry is under 2^36, so it fills at most one more limb.
        if !counts.can_take(self.exits.len(), self.width / 2 + 1) {
            return None;
        }
        counts.open_row();
        let (known, limbs, mut written) = (counts.columns().len(), &mut self.limbs, [0; 2]);
        for (place, digits) in self.digits.chunks_exact(self.width).enumerate() {
            let mut carry = 0;
            let mut next_digit = |more: u64| {
                let total = carry + more;
                carry = total >> DIGIT_BITS;
                total & DIGIT
            };
            limbs.clear();
            for [low, high] in digits.as_chunks().0 {
                limbs.push(next_digit(low.iter().sum()) | next_digit(high.iter().sum()) << 32);
            }
            limbs.push(next_digit(0) | next_digit(0) << 32);
            let Some(top) = limbs.iter().rposition(|&limb| limb != 0) else { continue };
            let place = if place < known { place } else { counts.add_column(self.exits[place]) };
            counts.put(place, &limbs[..=top]);
            written = [written[0] + 1, written[1] + top + 1];
        }
        Some(written)
    }
}

#[cfg(test)]
mod tests {
    use super::super::columns::limbs_of;
    use super::super::stored;
    use super::*;
    use crate::codec::{Decoder, Encoder};
    use crate::num::limbs::to_big;
    use crate::testing::cases;
    use itertools::iproduct;
    use num_bigint::BigUint;

    /// With gaps, late starts and counts that shrink. Each row has the same counts as big integers.
    fn random_counts(rng: &mut fastrand::Rng, rows: usize) -> (Columns, Vec<[BigUint; 3]>) {
        let (mut counts, mut expected, mut places) = (Columns::default(), Vec::new(), [None; 3]);
        let one_in = rng.usize(1..6);
        for _ in 0..rows {
            counts.open_row();
            expected.push([0, 1, 2].map(|exit| {
                let len = if rng.usize(..one_in) == 0 { rng.usize(1..5) } else { 0 };
                let count: Vec<u64> =
                    (0..len).map(|_| [0, 1, u64::MAX, rng.u64(..)][rng.usize(..4)]).collect();
                if count.iter().any(|&limb| limb != 0) {
                    let place = *places[exit].get_or_insert_with(|| counts.add_column(exit as u32));
                    counts.put(place, &limbs_of(&count));
                }
                to_big(&count)
            }));
        }
        (counts, expected)
    }

    fn check(kernel: impl Kernel) {
        cases(60, |rng| {
            let rows = if rng.usize(..20) == 0 { 2 * dot::MAX_LEN + 9 } else { rng.usize(1..40) };
            let ((lower, early), (onward, late)) =
                (random_counts(rng, rows), random_counts(rng, rows));
            let mut bytes = Vec::new();
            stored::save(&onward, &mut Encoder(&mut bytes)).unwrap();
            let onward = stored::load(&mut Decoder(&mut &bytes[..])).unwrap();

            let (mut sums, mut found, excess) =
                (Sums::default(), Columns::default(), rng.usize(..rows));
            sums.start(&found);
            for place in 0..lower.columns_up_to(excess).len() {
                sums.add_products(kernel, (&lower, place), &onward, excess, Some);
            }
            lower.row(excess).for_each(|(plane, word)| sums.add(0, plane.limb(), word));
            sums.finish(&mut found).unwrap();
            for exit in [0, 1, 2] {
                let products = iproduct!(0..=excess, 0..3)
                    .map(|(y, e)| &early[y][e] * &late[excess - y][exit]);
                let expected: BigUint =
                    products.chain(early[excess].iter().filter(|_| exit == 0).cloned()).sum();
                let place = found.columns().iter().position(|column| column.exit == exit as u32);
                assert_eq!(
                    place.map_or(BigUint::ZERO, |place| to_big(&found.count(place, 0))),
                    expected
                );
            }
        });
    }

    #[test]
    fn sums_of_products_agree_with_big_integers_by_each_kernel() {
        check(dot::Plain);
        #[cfg(target_arch = "x86_64")]
        dot::Avx2::detect().into_iter().for_each(check);
    }
}
