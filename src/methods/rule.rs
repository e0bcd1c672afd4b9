//! What a count rests on. A fault in a rule could spoil every plan that uses it in the same way.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    Automaton,
    Equations,
    Weights,
    Promises,
    AlikeRuns,
    Passages,
    Trees,
    Levels,
    Halves,
    Boxes,
    WordPromises,
    Walk,
    Matcher,
    /// It is what the query means, so a plan that shares only this still counts as a second opinion.
    Definitions,
}

impl std::fmt::Display for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Automaton => "the automaton's bans",
            Self::Equations => "the functional equations",
            Self::Weights => "the weights and their kernel",
            Self::Promises => "the rules of promises",
            Self::AlikeRuns => "the stand-ins for alike runs",
            Self::Passages => "the recurrence of passages",
            Self::Trees => "the decomposition into trees",
            Self::Levels => "the levels of runs",
            Self::Halves => "the split into halves",
            Self::Boxes => "the rules of boxes",
            Self::WordPromises => "the rules of promises in words",
            Self::Walk => "the walk's search for occurrences",
            Self::Matcher => "the matcher of patterns",
            Self::Definitions => "the definitions of the families and statistics",
        })
    }
}
