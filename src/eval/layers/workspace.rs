//! What a method keeps on one thread from one batch of states to the next.

use std::any::Any;

/// Its type is hidden, so that the evaluator is compiled once and not for each method.
#[derive(Default)]
pub struct Workspace(Option<Box<dyn Any + Send>>);

impl Workspace {
    /// The method's own working space, which starts as the default.
    pub fn get<T: Default + Send + 'static>(&mut self) -> &mut T {
        let held = self.0.get_or_insert_with(|| Box::new(T::default()));
        held.downcast_mut().expect("a method has one type of working space")
    }
}
