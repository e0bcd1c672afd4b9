//! The endings of the patterns: what is left of one when its first letters have been matched.

use std::collections::BTreeSet;

pub const MAX_LETTERS: usize = 8;

/// How a letter must follow the one before it. Before an ending's first letter stands the latest entry.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Link {
    Any,
    /// By position: it is the very next entry.
    Next,
    /// By value: it has the same value, or a lesser one.
    Same,
    Less,
}

/// In the order in which they come: each letter's rank along the slots, and its link.
pub type Letters = Vec<(u8, Link)>;

pub struct Ending {
    pub letters: Letters,
    pub first_rank: usize,
    pub first_link: Link,
    pub ranks: usize,
    /// The number of the ending without its first letter, and whether that still has the first letter's rank.
    pub rest: Option<(u16, bool)>,
    /// The number of the same ending with `Any` for its first link.
    pub unlinked: u16,
    pub ban: Ban,
    /// Whether a state need not hold it as a forbidden pattern: it would never make another condition needless.
    pub goes_without_saying: bool,
}

/// What it means for the slots that an ending is forbidden.
#[derive(Clone, Copy, PartialEq)]
pub enum Ban {
    /// They get no entry.
    Entry,
    /// They get no entry with a lesser value.
    LesserEntry,
    /// The first letter's slots wait until those of the second are full.
    Rise,
    Fall,
    Other,
}

impl Ban {
    fn of(letters: &Letters) -> Self {
        match letters[..] {
            [(_, Link::Any)] => Self::Entry,
            [(_, Link::Less)] => Self::LesserEntry,
            [(0, Link::Any), (1, Link::Any)] => Self::Rise,
            [(1, Link::Any), (0, Link::Any)] => Self::Fall,
            _ => Self::Other,
        }
    }
}

/// For each rank of a short ending, the rank of a long one that plays it.
pub type Embedding = [u8; MAX_LETTERS];

/// Whether a tuple with one ending may hold one with another, or be held by it.
#[derive(Clone, Copy)]
pub struct Kinship {
    pub holds: bool,
    pub is_held: bool,
    /// Whether they have as many ranks, so that each can play only itself.
    pub is_aligned: bool,
}

/// The shorter ones have the lower numbers.
pub struct Endings {
    pub all: Vec<Ending>,
    /// For each ending, and then for each that it may hold.
    embeddings: Vec<Box<[Embedding]>>,
    /// For each pair.
    kinships: Vec<Kinship>,
    /// From this number on, an ending's ban is `Other`.
    pub bans: u16,
}

fn rest(letters: &Letters) -> Letters {
    let is_kept = letters[1..].iter().any(|letter| letter.0 == letters[0].0);
    let lowered =
        |&(rank, link): &(u8, Link)| (rank - u8::from(!is_kept && rank > letters[0].0), link);
    letters[1..].iter().map(lowered).collect()
}

fn unlinked(letters: &Letters) -> Letters {
    let mut letters = letters.clone();
    if matches!(letters[0].1, Link::Same | Link::Less) {
        letters[0].1 = Link::Any;
    }
    letters
}

impl Endings {
    pub fn new(patterns: &[Letters]) -> Self {
        let (mut found, mut waiting) = (BTreeSet::new(), patterns.to_vec());
        while let Some(letters) = waiting.pop() {
            if !letters.is_empty() && found.insert((letters.len(), letters.clone())) {
                waiting.extend([rest(&letters), unlinked(&letters)]);
            }
        }
        let found: Vec<Letters> = found.into_iter().map(|(_, letters)| letters).collect();
        let number =
            |letters: Letters| found.iter().position(|known| *known == letters).map(|at| at as u16);
        let embeddings: Vec<_> = itertools::iproduct!(&found, &found)
            .map(|(long, short)| embeddings(long, short))
            .collect();
        let holds = |long: usize, short: usize| !embeddings[long * found.len() + short].is_empty();
        let ending = |(own, letters): (usize, &Letters)| {
            let (first_rank, first_link) = letters[0];
            let has_tie = letters[1..].iter().any(|letter| letter.0 == first_rank);
            Ending {
                letters: letters.clone(),
                first_rank: first_rank.into(),
                first_link,
                ranks: letters.iter().map(|letter| usize::from(letter.0) + 1).max().unwrap_or(0),
                rest: number(rest(letters)).map(|rest| (rest, has_tie)),
                unlinked: number(unlinked(letters)).expect("it was added"),
                ban: Ban::of(letters),
                goes_without_saying: letters.len() > 2
                    && (0..found.len()).all(|other| other == own || !holds(other, own)),
            }
        };
        let pairs = itertools::iproduct!(0..found.len(), 0..found.len());
        let all: Vec<Ending> = found.iter().enumerate().map(ending).collect();
        let kinship = |(a, b): (usize, usize)| Kinship {
            holds: holds(a, b),
            is_held: holds(b, a),
            is_aligned: all[a].ranks == all[b].ranks,
        };
        let kinships = pairs.map(kinship).collect();
        let bans = all
            .iter()
            .rposition(|ending| ending.ban != Ban::Other)
            .map_or(0, |last| last as u16 + 1);
        Self { all, embeddings, kinships, bans }
    }

    pub fn number(&self, letters: &Letters) -> u16 {
        self.all.iter().position(|ending| ending.letters == *letters).expect("it is a pattern")
            as u16
    }

    #[inline(always)]
    pub fn ranks(&self, ending: u16) -> usize {
        self.all[usize::from(ending)].ranks
    }

    /// Of this ending with each.
    #[inline(always)]
    pub fn kinships(&self, ending: u16) -> &[Kinship] {
        &self.kinships[usize::from(ending) * self.all.len()..][..self.all.len()]
    }

    /// The ways in which every tuple with one ending holds a tuple with another.
    #[inline(always)]
    pub fn embeddings(&self, long: u16, short: u16) -> &[Embedding] {
        &self.embeddings[usize::from(long) * self.all.len() + usize::from(short)]
    }
}

fn embeddings(long: &Letters, short: &Letters) -> Box<[Embedding]> {
    let mut found = Vec::new();
    embed(long, short, &mut Vec::new(), &mut found);
    found.into()
}

/// Adds the embeddings in which the first letters of `short` are played by those `chosen` of `long`.
fn embed(long: &Letters, short: &Letters, chosen: &mut Vec<usize>, found: &mut Vec<Embedding>) {
    let Some(&(rank, link)) = short.get(chosen.len()) else {
        let mut embedding = Embedding::default();
        short
            .iter()
            .zip(&*chosen)
            .for_each(|(letter, &at)| embedding[usize::from(letter.0)] = long[at].0);
        if !found.contains(&embedding) {
            found.push(embedding);
        }
        return;
    };
    let first = chosen.last().map_or(0, |before| before + 1);
    for at in first..long.len() {
        let mut links = long[first..=at].iter().map(|letter| letter.1);
        let is_linked = match link {
            Link::Any => true,
            Link::Next => at == first && long[at].1 == Link::Next,
            Link::Same => links.all(|link| link == Link::Same),
            Link::Less => links.any(|link| link == Link::Less),
        };
        let is_in_order = |(&before, letter): (&usize, &(u8, Link))| {
            long[before].0.cmp(&long[at].0) == letter.0.cmp(&rank)
        };
        if is_linked && chosen.iter().zip(short).all(is_in_order) {
            chosen.push(at);
            embed(long, short, chosen, found);
            chosen.pop();
        }
    }
}
