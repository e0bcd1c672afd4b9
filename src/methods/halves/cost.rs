//! The work is nearly the same for any pattern, so a fit to measured times serves in place of probes.

use crate::eval::Cost;
use crate::num::{choose, rough_factorial};
use crate::query::Job;

pub fn by_sets(n: usize) -> Cost {
    let x = n as f64;
    let repeated = 1.4f64.powf((x - 18.0).max(0.0));
    Cost { work: 6e-3 * x.powi(4) * 2f64.powf(x) * repeated, bytes: 130.0 * 2f64.powf(x.min(26.0)) }
}

pub fn by_orders(job: &Job, n: usize) -> Cost {
    let orders = rough_factorial(n.div_ceil(2));
    let each_half = 20.0 * orders + 30.0 * choose(n, job.longest()) as f64;
    let listing = 2.0 * choose(n, n / 2) as f64 * each_half;
    let each_permutation = match (job.vars(), job.longest()) {
        (_, ..=2) => 1.0 / orders,
        (1, _) => 0.01 * 0.7f64.powf(n as f64 - 14.0).min(30.0),
        (2, _) => 1.0,
        _ => 30.0,
    };
    Cost { work: listing + each_permutation * rough_factorial(n), bytes: 300.0 * orders }
}
