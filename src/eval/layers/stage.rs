//! How far a run is.

use crate::eval::Effort;
use crate::eval::pages::Width;
use crate::eval::sink::MoveCost;
use serde::{Deserialize, Serialize};

/// Everything but the records that a snapshot holds.
#[derive(Clone, Serialize, Deserialize)]
pub struct Stage {
    /// The layer being filled.
    pub layer: usize,
    /// Whether it has its empty prefixes.
    #[serde(default)]
    pub is_seeded: bool,
    pub source_width: Width,
    pub next_width: Width,
    /// The words and the states that the source had when it was whole.
    pub source_words: usize,
    #[serde(default)]
    pub source_states: usize,
    pub effort: Effort,
    /// How much of the method's lasting work the effort holds.
    #[serde(skip)]
    pub lasting_work: u64,
}

impl Stage {
    pub fn start(lasting_work: u64) -> Self {
        let width = Width { cells: 1, limbs: 1 };
        Self {
            layer: 0,
            is_seeded: false,
            source_width: width,
            next_width: width,
            source_words: 0,
            source_states: 0,
            effort: Effort { work: lasting_work, ..Effort::default() },
            lasting_work,
        }
    }

    pub fn pay(&mut self, cost: MoveCost) {
        self.effort.work += cost.work;
        self.effort.moves += cost.moves;
    }
}
