//! First passages, for any patterns. docs/methods/passages.md has the method and its proof.
//!
//! A *part* is an interval of active slots in a context of slots that get no entry. Its *exits* are
//! the states in which it can be when the next entry goes in the context above.

mod frame;
mod node;
mod parts;
mod refinements;

use super::{About, Images, Method, Offer, Rule};
use crate::eval::{Engine, Lengths, Passages};
use crate::perm::{Pattern, Statistic};
use crate::promises;
use crate::query::{Job, Refusal};
use node::MAX_N;
use parts::Parts;

/// Each exit has a number for every gain up to this.
const MAX_GAIN: u64 = 255;

/// The two count alike. They have two names, since a checkpoint of one means nothing to the other.
pub enum PassagesMethod {
    Classical,
    Refined,
}

impl Method for PassagesMethod {
    fn about(&self) -> &About {
        const HELP: &str =
            "Polynomial time for most patterns of length 4 and their sets, few occurrences";
        // Every count needs the whole memo, so there are no shards. A part is cut at its top, so mirrors differ.
        const BOTH: About = About {
            can_sample: true,
            starts_slowly: true,
            images: Images::All,
            ..About::new("passages", HELP, &[Rule::Promises, Rule::Passages])
        };
        match self {
            Self::Classical => &About { encoding: Some("classical"), ..BOTH },
            Self::Refined => &About { encoding: Some("refined"), ..BOTH },
        }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        parts::split(job)?;
        match self {
            Self::Classical => {
                Refusal::OnlyInThisEncoding("classical patterns").unless(!job.is_shaded())?
            }
            Self::Refined => Refusal::OnlyInThisEncoding("a job with a family or a statistic")
                .unless(job.is_shaded())?,
        }
        let counted =
            job.patterns.iter().zip(&job.budgets).find(|own| own.0.is_shaded() && *own.1 > 0);
        let max_n = match counted.filter(|own| u64::from(*own.1) > MAX_GAIN) {
            Some((pattern, _)) => (1..=MAX_N).take_while(|&n| pattern.most(n) <= MAX_GAIN).count(),
            None => MAX_N,
        };
        Ok(Offer { setup: promises::SETUP, ..Offer::up_to(max_n) })
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        Box::new(Passages::new(Parts::new(job), job.patterns.len(), lengths))
    }
}

/// The parts of a job with no last length, whose moves tell what they add to one statistic at most.
pub fn unbounded(job: &Job, statistics: &[Statistic]) -> Option<Parts> {
    let is_counted = |(pattern, &r): (&Pattern, &u32)| pattern.is_shaded() && r > 0;
    if job.patterns.iter().zip(&job.budgets).any(is_counted) || statistics.len() > 1 {
        return None;
    }
    let mut own = job.clone();
    for statistic in statistics {
        own.patterns.push(statistic.pattern().filter(Pattern::is_shaded)?);
        own.budgets.push(1);
    }
    parts::split(&own).is_ok().then(|| Parts::new(&own))
}
