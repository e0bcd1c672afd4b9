//! Which plan a race probes next, on which length, and when it has probed enough.

use super::Race;
use crate::eval::Runtime;
use crate::plan::candidate::LONG;
use crate::plan::entrant::{Entrant, STEP};
use crate::plan::share::{self, KEPT_TERMS, LEAST_WORK, Means, Outlook};
use crate::query::MAX_N;
use anyhow::Result;
use itertools::Itertools;
use std::time::Instant;

/// An entrant's next probe.
#[derive(Clone, Copy)]
struct Turn {
    entrant: usize,
    length: usize,
    work: f64,
    is_tie_break: bool,
}

impl Race {
    /// Probes until the race has had its share before a run of length `n`, or `most` work in all.
    /// Returns whether there was any probe.
    pub fn probe(&mut self, n: usize, most: f64, runtime: &Runtime) -> Result<bool> {
        let (n, spent_before) = (n.min(self.max_n()), self.spent);
        loop {
            self.horizon = self.find_horizon(n);
            let Some(turn) = self.next_turn(n, most) else { break };
            let allowance = STEP * turn.work.max(LEAST_WORK / STEP.powi(2));
            let (entrant, role) = (&mut self.entrants[turn.entrant], self.role);
            let started = Instant::now();
            let work = entrant.probe(&self.job, turn.length, allowance, role, runtime)?;
            let seconds = started.elapsed().as_secs_f64();
            entrant.add_time(seconds, work);
            self.seconds += seconds;
            self.spent += work;
            self.on_ties += if turn.is_tie_break { work } else { 0.0 };
        }
        Ok(self.spent > spent_before)
    }

    fn turn_of(&self, at: usize, n: usize) -> Option<Turn> {
        let entrant = &self.entrants[at];
        let goal = self.horizon.min(entrant.candidate.max_n).max(n);
        let (length, work) = entrant.next_probe(goal)?;
        // Probes are to leave the memory to the runs. A slight forecast is only a guess.
        let is_guess = entrant.candidate.forecast.is_slight();
        let bytes = if is_guess { entrant.setup.bytes } else { entrant.cost(length).bytes };
        (bytes <= self.means.room.for_probes()).then_some(Turn {
            entrant: at,
            length,
            work,
            is_tie_break: false,
        })
    }

    /// The probe to make next before a run of length `n`, if the race may have `most` work in all.
    fn next_turn(&self, n: usize, most: f64) -> Option<Turn> {
        let at = self.leading(n);
        let (leader, next) = (&self.entrants[at], self.entrants[at].work(n));
        let is_small = |turn: &Turn| STEP.powi(3) * turn.work <= next;
        // A leader is run only where its forecast is trusted, and getting there is less than the run would
        // do. Otherwise its run tells more than a probe that is nearly as long.
        let is_owed = |turn: &Turn| {
            // No later rung mends a wrong choice for the last length.
            let is_guess =
                (leader.candidate.forecast.is_slight() || n == self.last) && is_small(turn);
            turn.entrant == at && (is_guess || n > leader.candidate.trusted_n())
        };
        let favourite = self.leading(self.horizon);
        let is_needless = |turn: &Turn| {
            let will_run = turn.entrant == at || (turn.entrant == favourite && turn.length >= n);
            will_run && !is_owed(turn) && !is_small(turn)
        };
        let turns = (0..self.entrants.len()).filter_map(|at| self.turn_of(at, n));
        let turns = turns.filter(|turn| !is_needless(turn)).collect_vec();

        let outlook = self.outlook(leader, favourite, next);
        let fits = |turn: &Turn| self.spent + turn.work <= most;
        self.turn_by_share(&turns, favourite, &outlook, most)
            .or_else(|| turns.iter().copied().find(|turn| is_owed(turn) && fits(turn)))
            .or_else(|| {
                let tie_break =
                    outlook.spare.is_none().then(|| self.tie_break(&turns, favourite, next));
                tie_break.flatten().filter(fits)
            })
    }

    /// The `next` run is the `leader`'s, and the `favourite` looks best at the horizon.
    fn outlook(&self, leader: &Entrant, favourite: usize, next: f64) -> Outlook {
        let (horizon, whole) = (self.horizon, self.entrants[favourite].work(self.horizon));
        let kept = self.entrants[favourite].work((KEPT_TERMS * horizon as f64) as usize);
        let likely = leader.work(horizon);
        let last = match (self.means.seconds.is_finite(), self.last == MAX_N) {
            // The share is one of the time, and probes have a pace of their own.
            (true, _) => {
                let seconds = (likely * leader.pace(self.means.pace)).min(self.means.seconds);
                (seconds * self.spent / self.seconds).max(LEAST_WORK)
            }
            (false, true) => next,
            // Early forecasts are more often too high than too low.
            (false, false) => (likely * leader.hope(horizon).min(likely)).sqrt().max(next),
        };
        Outlook {
            so_far: self.in_runs + next,
            last,
            spare: (horizon < self.last).then(|| 1.0 - kept / whole),
        }
    }

    /// The turn of the plan that is furthest behind with its share, if the race's own share allows it.
    fn turn_by_share(
        &self,
        turns: &[Turn],
        favourite: usize,
        outlook: &Outlook,
        most: f64,
    ) -> Option<Turn> {
        let to_beat = self.entrants[favourite].work(self.horizon);
        let hope = |entrant: &Entrant| entrant.is_tried().then(|| entrant.hope(self.horizon));
        let hopes = self.entrants.iter().map(hope).collect_vec();
        // Of two plans with like hopes, one whose trend has begun to level off comes first.
        let standing = |(entrant, hope): (&Entrant, &Option<f64>)| {
            let likely = entrant.work(self.horizon).min(STEP.powi(4) * to_beat);
            (entrant.plan().method, hope.map(|hope| hope * likely))
        };
        let mut standings = self.entrants.iter().zip(&hopes).map(standing).collect_vec();
        standings[favourite].1 = Some(0.0);
        let weights = share::weights(&standings);

        // Little is to be won from a plan that is at best about as good. Hopes can be wrong, so it only waits longer.
        let may_win = |turn: &Turn| {
            turn.entrant == favourite
                || hopes[turn.entrant].is_none_or(|hope| STEP * hope <= to_beat)
        };
        let due = |turn: &Turn| {
            let delay = if may_win(turn) { 1.0 } else { STEP };
            (self.entrants[turn.entrant].spent + turn.work) * weights[turn.entrant] * delay
        };
        let turn = turns.iter().min_by(|a, b| due(a).total_cmp(&due(b)))?;
        let budget = outlook.budget(turns.iter().any(may_win)) + self.on_ties;
        (self.spent + turn.work <= budget.min(most.max(LEAST_WORK))).then_some(*turn)
    }

    /// A small probe of one of several plans that are too close to call.
    fn tie_break(&self, turns: &[Turn], favourite: usize, next: f64) -> Option<Turn> {
        let least = self.entrants[favourite].work(self.horizon);
        // Until the favourite has shown a trend, a short job may cost far less than its forecast, and than the probes.
        if self.entrants[favourite].candidate.forecast.is_slight() && self.horizon < LONG {
            return None;
        }
        // Its other images count as close until they have shown one too.
        let method = self.entrants[favourite].plan().method;
        let is_unseen = |entrant: &Entrant| {
            entrant.plan().method == method && entrant.candidate.forecast.is_slight()
        };
        let is_close = |entrant: &Entrant| {
            entrant.can_count(self.horizon)
                && (is_unseen(entrant) || entrant.work(self.horizon) <= STEP * least)
        };
        self.entrants.iter().filter(|entrant| is_close(entrant)).nth(1)?;
        let is_worth = |turn: &&Turn| {
            let entrant = &self.entrants[turn.entrant];
            let share = if is_unseen(entrant) { STEP.powi(3) } else { STEP.powi(4) };
            is_close(entrant) && turn.work <= (least / share).min(next / STEP.powi(2))
        };
        let turn = turns.iter().find(is_worth)?;
        Some(Turn { is_tie_break: true, ..*turn })
    }

    /// The last length that some plan may reach. With no end, it is
    /// some runs ahead of the next, which is for length `n`.
    fn find_horizon(&self, n: usize) -> usize {
        let Means { seconds, pace, .. } = self.means;
        let ahead = match (seconds.is_finite(), self.last == MAX_N) {
            (true, _) => None,
            (false, true) => Some(STEP.powi(4) * self.cost(n).work),
            (false, false) => return self.last.min(self.max_n()),
        };
        let reach = |entrant: &Entrant| {
            entrant.candidate.reach_in(self.last, ahead.unwrap_or(seconds / entrant.pace(pace)))
        };
        self.entrants.iter().filter(|entrant| entrant.can_count(0)).map(reach).fold(n, usize::max)
    }
}
