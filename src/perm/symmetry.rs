//! The eight symmetries of the square. Applied to all patterns together, each keeps the counts.

use super::{Mesh, Pattern, Perm};
use serde::{Deserialize, Serialize};

/// The steps in a name apply from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Symmetry {
    Identity,
    Reverse,
    Inverse,
    InverseReverse,
    Complement,
    ReverseComplement,
    InverseComplement,
    InverseReverseComplement,
}

impl Symmetry {
    /// Those that take the entries whose value is their position to such entries.
    pub const KEEPING_THE_DIAGONAL: &[Self] =
        &[Self::Identity, Self::Inverse, Self::ReverseComplement, Self::InverseReverseComplement];

    /// The sides from which a permutation can be read. The other four images only mirror these.
    pub const DIRECTIONS: [Self; 4] =
        [Self::Identity, Self::Reverse, Self::Inverse, Self::InverseReverse];

    pub fn all() -> &'static [Self] {
        clap::ValueEnum::value_variants()
    }

    /// Whether it takes the inverse, the reverse and the complement.
    pub fn steps(self) -> [bool; 3] {
        let bits = self as u8;
        [bits & 2 != 0, bits & 1 != 0, bits & 4 != 0]
    }

    pub fn apply(self, perm: &Perm) -> Perm {
        let steps = [Perm::inverse, Perm::reverse, Perm::complement].into_iter().zip(self.steps());
        steps.fold(perm.clone(), |perm, (step, taken)| if taken { step(&perm) } else { perm })
    }

    /// This symmetry followed by the `next`.
    pub fn then(self, next: Self) -> Self {
        // No two of its images are equal.
        let perm = Perm::reduce(&[1, 3, 4, 2]);
        let image = next.apply(&self.apply(&perm));
        let both = Self::all().iter().find(|both| both.apply(&perm) == image);
        *both.expect("the symmetries form a group")
    }

    /// The permutation whose image this is.
    pub fn undo(self, image: Perm) -> Perm {
        let steps = [Perm::inverse, Perm::reverse, Perm::complement].into_iter().zip(self.steps());
        steps.rfold(image, |perm, (step, taken)| if taken { step(&perm) } else { perm })
    }

    pub fn of_pattern(self, pattern: &Pattern) -> Pattern {
        if self == Self::Identity {
            return pattern.clone();
        }
        let steps = [Mesh::inverse, Mesh::reverse, Mesh::complement].into_iter().zip(self.steps());
        let taken = steps.filter_map(|(step, taken)| taken.then_some(step));
        let image = |member: &Mesh| taken.clone().fold(member.clone(), |mesh, step| step(&mesh));
        Pattern::total(pattern.members().iter().map(image))
    }

    /// Whether it turns inv into C(n,2) − inv.
    pub fn flips_inversions(self) -> bool {
        let [_, reverse, complement] = self.steps();
        reverse != complement
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::perm;

    #[test]
    fn images_have_their_names() {
        let images: Vec<_> =
            Symmetry::all().iter().map(|s| s.apply(&perm("1342")).to_string()).collect();
        assert_eq!(images, ["1342", "2431", "1423", "3241", "4213", "3124", "4132", "2314"]);
    }
}
