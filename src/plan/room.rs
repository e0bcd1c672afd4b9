//! The bytes that a plan may take.

use super::Plan;
use crate::eval::Runtime;

#[derive(Clone, Copy)]
pub struct Room {
    memory: f64,
    for_layers: f64,
}

impl Room {
    pub const UNLIMITED: Self = Self { memory: f64::INFINITY, for_layers: f64::INFINITY };

    pub fn of(runtime: &Runtime) -> Self {
        Self { memory: runtime.memory as f64, for_layers: runtime.room_for_layers() as f64 }
    }

    pub fn for_probes(self) -> f64 {
        self.memory / 4.0
    }

    pub fn for_plan(self, plan: &Plan) -> f64 {
        if plan.method.is_layered() { self.for_layers } else { self.memory }
    }
}
