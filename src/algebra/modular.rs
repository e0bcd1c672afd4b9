//! Linear algebra modulo primes, and the way back to the integers.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Enough for coefficients of some 2,000 digits.
const MAX_PRIMES: usize = 256;

/// The primes below 2^62, falling.
pub fn primes() -> impl Iterator<Item = Field> {
    (3..1 << 62).rev().filter(|&n| primal_check::miller_rabin(n)).map(Field)
}

/// The integers modulo a prime.
#[derive(Clone, Copy)]
pub struct Field(pub u64);

impl Field {
    pub fn reduce(self, value: &BigInt) -> u64 {
        value.mod_floor(&self.0.into()).to_u64().unwrap_or(0)
    }

    pub fn reduce_all(self, values: &[BigInt]) -> Vec<u64> {
        values.iter().map(|value| self.reduce(value)).collect()
    }

    pub fn mul(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.0)) as u64
    }

    pub fn sub(self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.0))
    }

    pub fn inverse(self, a: u64) -> u64 {
        i128::from(a).extended_gcd(&self.0.into()).x.rem_euclid(self.0.into()) as u64
    }

    pub fn dot(self, a: &[u64], b: &[u64]) -> u64 {
        a.iter().zip(b).fold(0, |sum, (&a, &b)| (sum + self.mul(a, b)) % self.0)
    }

    /// A value that looks random, and is the same for the same number.
    pub fn scattered(self, number: usize) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&(number as u64).to_le_bytes()) % self.0
    }

    /// The same for each of some variables.
    pub fn point(self, number: usize, variables: usize) -> Vec<u64> {
        (0..variables).map(|variable| self.scattered(number ^ variable << 40)).collect()
    }

    pub fn evaluate(self, polynomial: &[u64], at: u64) -> u64 {
        let step = |value: u64, &c: &u64| u128::from(value) * u128::from(at) + u128::from(c);
        polynomial.iter().rev().fold(0, |value, c| (step(value, c) % u128::from(self.0)) as u64)
    }

    /// 1, the base, its square, and so on.
    pub fn powers(self, base: u64) -> impl Iterator<Item = u64> + Clone {
        std::iter::successors(Some(1), move |&power| Some(self.mul(power, base)))
    }

    /// The series 1, to so many terms.
    pub fn one(self, terms: usize) -> Vec<u64> {
        (0..terms).map(|power| u64::from(power == 0)).collect()
    }

    /// The first terms of a product of series.
    pub fn multiply(self, a: &[u64], b: &[u64], terms: usize) -> Vec<u64> {
        let mut product = vec![0; terms];
        for (power, &c) in a.iter().enumerate().take(terms) {
            self.eliminate(&mut product[power..], self.sub(0, c), b);
        }
        product
    }

    /// The dot product with the second reversed. They are equally long.
    pub fn convolve(self, a: &[u64], b: &[u64]) -> u64 {
        // Fifteen products and a residue fit in 128 bits.
        a.chunks(15).zip(b.rchunks(15)).fold(0, |sum, (a, b)| {
            let products =
                a.iter().zip(b.iter().rev()).map(|(&a, &b)| u128::from(a) * u128::from(b));
            ((products.sum::<u128>() + u128::from(sum)) % u128::from(self.0)) as u64
        })
    }

    /// `row -= factor · other`, by Shoup's method: one division serves the whole row.
    pub fn eliminate(self, row: &mut [u64], factor: u64, other: &[u64]) {
        let scaled = ((u128::from(factor) << 64) / u128::from(self.0)) as u64;
        for (entry, &x) in row.iter_mut().zip(other) {
            let quotient = ((u128::from(scaled) * u128::from(x)) >> 64) as u64;
            let product = factor.wrapping_mul(x).wrapping_sub(quotient.wrapping_mul(self.0));
            *entry = self.sub(*entry, product.min(product.wrapping_sub(self.0)));
        }
    }

    /// For each number of first terms from 0, the least order of a recurrence with constant coefficients that gives
    /// them (Berlekamp and Massey).
    pub fn linear_complexities(self, terms: &[u64]) -> Vec<usize> {
        let (mut rule, mut orders) = (vec![1], vec![0]);
        // The rule before its order last rose, its miss then, and where that was.
        let (mut old_rule, mut old_miss, mut old_at) = (vec![1], 1, 0);
        for at in 1..=terms.len() {
            let (mut order, used) = (orders[at - 1], rule.len().min(at));
            let miss = self.convolve(&rule[..used], &terms[at - used..at]);
            if miss != 0 {
                let (before, shift) = (rule.clone(), at - old_at);
                rule.resize(rule.len().max(shift + old_rule.len()), 0);
                self.eliminate(
                    &mut rule[shift..],
                    self.mul(miss, self.inverse(old_miss)),
                    &old_rule,
                );
                if 2 * order < at {
                    (order, old_rule, old_miss, old_at) = (at - order, before, miss, at);
                }
            }
            orders.push(order);
        }
        orders
    }

    /// Each equation has a factor for each unknown, and then many right sides. It takes equations until they fix
    /// the unknowns, and returns the values of each. `None` if they run out first.
    pub fn solve(
        self,
        unknowns: usize,
        mut equations: impl Iterator<Item = Vec<u64>>,
    ) -> Option<Vec<Vec<u64>>> {
        // Each has a 1 in its own column, where the others have 0.
        let mut pivots: Vec<(usize, Vec<u64>)> = Vec::new();
        while pivots.len() < unknowns {
            let mut row = equations.next()?;
            for (column, pivot) in &pivots {
                let factor = row[*column];
                self.eliminate(&mut row, factor, pivot);
            }
            let Some(column) = row[..unknowns].iter().position(|&entry| entry != 0) else {
                continue;
            };
            let mut scaled = vec![0; row.len()];
            self.eliminate(&mut scaled, self.0 - self.inverse(row[column]), &row);
            for (_, pivot) in &mut pivots {
                let factor = pivot[column];
                self.eliminate(pivot, factor, &scaled);
            }
            pivots.push((column, scaled));
        }
        let mut values = vec![Vec::new(); unknowns];
        pivots
            .into_iter()
            .for_each(|(column, mut pivot)| values[column] = pivot.split_off(unknowns));
        Some(values)
    }

    /// Takes equations until they leave one solution up to a factor, and returns it with its last
    /// entry that is not zero set to 1. `None` if they run out first.
    pub fn only_solution(
        self,
        unknowns: usize,
        mut equations: impl Iterator<Item = Vec<u64>>,
    ) -> Option<Vec<u64>> {
        // The equation that opens with a 1 in each column.
        let mut pivots: Vec<Option<Vec<u64>>> = vec![None; unknowns];
        let mut rank = 0;
        while rank + 1 < unknowns {
            let mut row = equations.next()?;
            for column in 0..unknowns {
                match (row[column], &pivots[column]) {
                    (0, _) => {}
                    (factor, Some(pivot)) => {
                        self.eliminate(&mut row[column..], factor, &pivot[column..])
                    }
                    (lead, None) => {
                        let mut scaled = vec![0; unknowns];
                        self.eliminate(&mut scaled, self.0 - self.inverse(lead), &row);
                        pivots[column] = Some(scaled);
                        rank += 1;
                        break;
                    }
                }
            }
        }
        let mut solution = vec![0; unknowns];
        for (column, pivot) in pivots.iter().enumerate().rev() {
            solution[column] = pivot
                .as_ref()
                .map_or(1, |pivot| self.sub(0, self.dot(&pivot[column..], &solution[column..])));
        }
        Some(solution)
    }
}

/// Finds the whole vector that has the `image` modulo each prime, and returns what `check` makes of it.
/// `first` is the image for the first prime.
pub fn lift<T>(
    first: &[u64],
    image: impl Fn(Field) -> Option<Vec<u64>>,
    check: impl Fn(&[BigInt]) -> Option<T>,
) -> Option<T> {
    let last_entry = |solution: &[u64]| solution.iter().rposition(|&entry| entry != 0);
    let (mut lift, mut previous) = (Lift::new(first.len()), None);
    for (used, field) in (1usize..).zip(primes().take(MAX_PRIMES)) {
        // An unlucky prime loses rank or the last entry.
        if let Some(image) = image(field).filter(|image| last_entry(image) == last_entry(first)) {
            lift.add(field, &image);
        }
        if used.is_power_of_two() {
            let integers = lift.integers();
            let checked = integers.as_deref().and_then(&check);
            // A vector that more primes do not change is the true one, pass or fail.
            if checked.is_some() || (integers.is_some() && integers == previous) {
                return checked;
            }
            previous = integers;
        }
    }
    None
}

/// As `lift`, for some polynomials. They come back times one common denominator.
pub fn lift_polynomials<T>(
    image: impl Fn(Field) -> Option<Vec<Vec<u64>>>,
    check: impl Fn(Vec<Vec<BigInt>>) -> Option<T>,
) -> Option<T> {
    let first_field = primes().next()?;
    let first = image(first_field)?;
    let flat = |field: Field| {
        let own = if field.0 == first_field.0 { first.clone() } else { image(field)? };
        own.iter().map(Vec::len).eq(first.iter().map(Vec::len)).then(|| own.concat())
    };
    lift(&first.concat(), flat, |integers| {
        let mut rest = integers.iter().cloned();
        check(first.iter().map(|own| rest.by_ref().take(own.len()).collect()).collect())
    })
}

/// Primes that no lift uses, to check its result.
pub fn other_primes() -> impl Iterator<Item = Field> {
    (1 << 61..1 << 62).filter(|&n| primal_check::miller_rabin(n)).map(Field)
}

/// A vector of fractions, known modulo a growing product of primes.
struct Lift {
    residues: Vec<BigInt>,
    modulus: BigInt,
}

impl Lift {
    fn new(len: usize) -> Self {
        Self { residues: vec![BigInt::zero(); len], modulus: BigInt::one() }
    }

    /// The Chinese remainder theorem.
    fn add(&mut self, field: Field, image: &[u64]) {
        let inverse = field.inverse(field.reduce(&self.modulus));
        for (residue, &image) in self.residues.iter_mut().zip(image) {
            *residue += &self.modulus * field.mul(field.sub(image, field.reduce(residue)), inverse);
        }
        self.modulus *= field.0;
    }

    /// The vector times its common denominator, if small enough fractions have these residues.
    fn integers(&self) -> Option<Vec<BigInt>> {
        let bound = (&self.modulus >> 1u8).sqrt();
        let mut denominator = BigInt::one();
        for residue in &self.residues {
            // Euclid's algorithm, stopped halfway.
            let mut remainders = (self.modulus.clone(), residue * &denominator % &self.modulus);
            let mut factors = (BigInt::zero(), BigInt::one());
            while remainders.1 > bound {
                let (quotient, rest) = remainders.0.div_rem(&remainders.1);
                remainders = (remainders.1, rest);
                factors = (factors.1.clone(), factors.0 - quotient * factors.1);
            }
            denominator =
                Some(denominator * factors.1.abs()).filter(|denominator| *denominator <= bound)?;
        }
        let signed =
            |value: BigInt| if &value * 2 > self.modulus { value - &self.modulus } else { value };
        Some(
            self.residues
                .iter()
                .map(|residue| signed(residue * &denominator % &self.modulus))
                .collect(),
        )
    }
}
