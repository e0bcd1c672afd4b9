//! What stays the same in a whole run.

use super::growth::Growth;
use super::orders::{Order, orders};
use crate::num::bits_for;
use crate::perm::Perm;
use crate::query::Job;

pub struct Rules<const L: usize> {
    pub growth: Growth,
    pub orders: Vec<Order<L>>,
    /// The order and the budget of each pattern.
    pub patterns: Vec<(u32, u32)>,
    /// The bits that a key has for an order, and for a promise.
    pub order_bits: u32,
    pub promise_bits: u32,
}

impl<const L: usize> Rules<L> {
    pub fn new(job: &Job, perms: &[Perm], growth: Growth) -> Self {
        let orders = orders(perms, growth.sides(), growth.mirror());
        let number = |perm: &Perm| {
            orders.partition_point(|order| (order.len, &order.perm) < (perm.len(), perm))
        };
        let patterns =
            perms.iter().map(|perm| number(perm) as u32).zip(job.budgets.clone()).collect();
        let order_bits = bits_for(orders.len() as u64 - 1);
        let promise_bits = bits_for(job.budgets.iter().copied().max().unwrap_or(0).into());
        Self { growth, orders, patterns, order_bits, promise_bits }
    }

    #[inline(always)]
    pub fn order(&self, number: u32) -> &Order<L> {
        &self.orders[number as usize]
    }
}
