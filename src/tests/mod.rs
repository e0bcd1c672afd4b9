//! Tests that cross the modules.

mod boxes;
mod families;
mod lists;
mod meshes;
pub mod methods;
mod promises;
mod race;
mod ranks;
mod shape;
mod spills;
mod trees;
pub mod words;
