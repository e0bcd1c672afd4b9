//! What scripts/check_certificate.py needs to check a theorem. docs/methods/formats.md describes the format.

use super::theorem::{Argument, Proof, Theorem};
use super::{algebraic, automaton};
use crate::algebra::bivariate::Bivariate;
use crate::algebra::multivariate::{Multivariate, Powers, Q, X};
use crate::perm::{Mesh, Pattern, Statistic};
use itertools::Itertools;
use num_bigint::BigInt;
use serde_json::{Value, json};

const VERSION: u32 = 2;

/// As strings, since few readers of JSON keep long numbers.
fn numbers(polynomial: &[BigInt]) -> Value {
    polynomial.iter().map(BigInt::to_string).collect()
}

fn table(polynomial: &Bivariate) -> Value {
    polynomial.iter().map(|row| numbers(row)).collect()
}

fn members(pattern: &Pattern) -> Value {
    let member = |mesh: &Mesh| {
        let letters = mesh.letters().into_iter().map(|letter| letter + 1).collect_vec();
        json!({"letters": letters, "cells": mesh.cells()})
    };
    pattern.members().iter().map(member).collect()
}

fn of_automaton(proof: &automaton::Proof) -> Value {
    let states = &proof.automaton.0;
    let moves = states.iter().map(|state| {
        state
            .moves
            .iter()
            .map(|step| json!([step.letter.to_string(), step.gain, step.to]))
            .collect()
    });
    json!({
        "symmetry": proof.symmetry,
        "accepting": states.iter().positions(|state| state.is_accepting).collect_vec(),
        "moves": moves.collect::<Vec<Value>>(),
        "recurrence": table(&proof.function.recurrence),
        "holds_from": proof.function.holds_from,
    })
}

fn of_system(argument: &Argument, proof: &algebraic::Proof) -> Value {
    let (system, end) = (&proof.system, Q + proof.system.statistics);
    let sparse = |polynomial: &Multivariate| {
        let term = |(powers, c): &(Powers, BigInt)| json!([c.to_string(), powers.0[..end]]);
        polynomial.terms().iter().map(term).collect::<Value>()
    };
    let field = proof.solved.as_ref().map(|algebraic::Solved { field, .. }| {
        json!({
            "polynomial": sparse(&field.polynomial),
            "start": field.start.iter().map(sparse).collect_vec(),
            "denominator": sparse(&field.denominator),
            "numerators": field.numerators.iter().map(sparse).collect_vec(),
        })
    });
    let term = |own: &algebraic::Term| json!([own.factor, own.powers.0[X..end], own.unknowns]);
    let simples = match argument {
        Argument::Trees(trees) => Some(trees.simples.iter().map(ToString::to_string).collect_vec()),
        Argument::Search(..) => None,
    };
    json!({
        "simples": simples,
        "equations": system.equations.iter().map(|terms| terms.iter().map(term).collect()).collect::<Vec<Value>>(),
        "constant": system.constant,
        "total": system.total,
        "stride": system.stride,
        "field": field,
    })
}

impl Theorem {
    pub fn certificate(&self) -> Value {
        let problem = &self.problem;
        let patterns = problem.job.patterns.iter().zip(&problem.wanted).map(|(pattern, wanted)| {
            json!({"members": members(pattern), "least": wanted.start(), "most": wanted.end()})
        });
        let statistic = |own: &Statistic| {
            own.pattern().as_ref().map_or_else(|| own.to_string().into(), members)
        };
        json!({
            "version": VERSION,
            "object": problem.job.object.to_string(),
            "patterns": patterns.collect_vec(),
            "statistics": problem.statistics.iter().map(statistic).collect_vec(),
            "theorem": self.summary(),
            "proof": match &self.proof {
                Proof::Automaton(proof) => of_automaton(proof),
                Proof::Algebraic(argument, proof) => of_system(argument, proof),
            },
        })
    }
}
