//! Reals of high precision, and linear systems over them.

use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;
use dashu_int::{IBig, Sign, UBig};
use num_bigint::BigInt;
use num_traits::Signed;

/// Extrapolation loses about log₂ n bits for each unknown.
pub const BITS: usize = 640;

pub type Real = FBig<HalfEven>;

pub fn real(whole: impl Into<IBig>) -> Real {
    rounded(Real::from(whole.into()))
}

/// An exact result, such as ln 1, comes with no precision, and could not be divided.
fn rounded(value: Real) -> Real {
    value.with_precision(BITS).value()
}

pub fn ln(value: &Real) -> Real {
    rounded(value.ln())
}

pub fn exp(value: &Real) -> Real {
    rounded(value.exp())
}

pub fn power(base: &Real, exponent: i32) -> Real {
    rounded(base.powi(exponent.into()))
}

pub fn from_big(whole: &BigInt) -> Real {
    let sign = if whole.is_negative() { Sign::Negative } else { Sign::Positive };
    real(IBig::from_parts(sign, UBig::from_le_bytes(&whole.magnitude().to_bytes_le())))
}

/// The fraction with a small denominator that a float stands for, if there is one.
pub fn from_float(value: f64) -> Real {
    let is_denominator =
        |&below: &i32| ((value * f64::from(below)).round() - value * f64::from(below)).abs() < 1e-9;
    match (1..=1000).find(is_denominator).filter(|_| (1e-3..1e9).contains(&value.abs())) {
        Some(below) => real((value * f64::from(below)).round() as i64) / real(below),
        None => rounded(Real::try_from(value).unwrap_or_default()),
    }
}

pub fn float(value: &Real) -> f64 {
    value.to_f64().value()
}

pub fn is_zero(value: &Real) -> bool {
    value.repr().significand().is_zero()
}

/// About log₂ of its size.
pub fn magnitude(value: &Real) -> isize {
    if is_zero(value) {
        isize::MIN
    } else {
        value.repr().exponent() + value.repr().digits() as isize
    }
}

/// Clears a column under its pivot, which is not zero.
fn clear_under(rows: &mut [Vec<Real>], at: usize, column: usize) {
    let (done, rest) = rows.split_at_mut(at + 1);
    for row in rest {
        let factor = &row[column] / &done[at][column];
        for (entry, pivot) in row.iter_mut().zip(&done[at]).skip(column + 1) {
            *entry -= &factor * pivot;
        }
    }
}

/// Solves for the unknowns that have a pivot, given by its row. The others are zero.
fn substitute(rows: &[Vec<Real>], pivots: &[Option<usize>]) -> Vec<Real> {
    let mut unknowns = vec![real(0); pivots.len()];
    for (column, pivot) in pivots.iter().enumerate().rev() {
        let Some(row) = pivot.map(|at| &rows[at]) else { continue };
        let known = row.iter().zip(&unknowns).skip(column + 1);
        let rest = known.fold(row[row.len() - 1].clone(), |rest, (c, unknown)| rest - c * unknown);
        unknowns[column] = rest / &row[column];
    }
    unknowns
}

/// One solution of a square system, which may be singular. Each row ends with its right side.
pub fn solve(mut rows: Vec<Vec<Real>>) -> Vec<Real> {
    let largest = |rows: &[Vec<Real>], column: usize| {
        (0..rows.len()).max_by_key(|&at| magnitude(&rows[at][column]))
    };
    let scales: Vec<isize> = (0..rows.len())
        .map(|column| largest(&rows, column).map_or(0, |at| magnitude(&rows[at][column])))
        .collect();
    let (mut pivots, mut rank) = (Vec::new(), 0);
    for (column, scale) in scales.into_iter().enumerate() {
        // What is left of a column that depends on the others is rounding.
        let noise = scale.saturating_sub(BITS as isize * 7 / 8);
        let found =
            largest(&rows[rank..], column).filter(|at| magnitude(&rows[rank + at][column]) > noise);
        pivots.push(found.map(|_| rank));
        if let Some(at) = found {
            rows.swap(rank, rank + at);
            clear_under(&mut rows, rank, column);
            rank += 1;
        }
    }
    substitute(&rows, &pivots)
}

/// For each size from 1, the solution of the first so many rows in the first so many unknowns.
pub fn solve_nested(mut rows: Vec<Vec<Real>>) -> Vec<Vec<Real>> {
    let (mut pivots, mut solutions) = (Vec::new(), Vec::new());
    for at in 0..rows.len() {
        if is_zero(&rows[at][at]) {
            break;
        }
        clear_under(&mut rows, at, at);
        pivots.push(Some(at));
        solutions.push(substitute(&rows, &pivots));
    }
    solutions
}
