//! What scripts/check_certificate.py needs to check a theorem. docs/solve.md describes the format.

use super::theorem::{Proof, Theorem};
use super::{algebraic, automaton};
use crate::algebra::bivariate::Bivariate;
use crate::perm::{Mesh, Pattern};
use itertools::Itertools;
use num_bigint::BigInt;
use serde_json::{Value, json};

const VERSION: u32 = 1;

/// As strings, since few readers of JSON keep long numbers.
fn numbers(polynomial: &[BigInt]) -> Value {
    polynomial.iter().map(BigInt::to_string).collect()
}

fn table(polynomial: &Bivariate) -> Value {
    polynomial.iter().map(|row| numbers(row)).collect()
}

fn members(pattern: &Pattern) -> Value {
    let member = |mesh: &Mesh| {
        let letters = mesh.perm.iter().map(|letter| letter + 1).collect_vec();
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

fn of_trees(proof: &algebraic::Proof) -> Value {
    let field = proof.solved.as_ref().map(|algebraic::Solved { field, .. }| {
        json!({
            "polynomial": table(&field.polynomial),
            "start": numbers(&field.start),
            "denominator": numbers(&field.denominator),
            "numerators": field.numerators.iter().map(table).collect_vec(),
        })
    });
    json!({
        "simples": proof.simples.iter().map(ToString::to_string).collect_vec(),
        "equations": proof.system.equations,
        "constant": proof.constant,
        "total": proof.total,
        "field": field,
    })
}

impl Theorem {
    pub fn certificate(&self) -> Value {
        let problem = &self.problem;
        let patterns = problem.job.patterns.iter().zip(&problem.wanted).map(|(pattern, wanted)| {
            json!({"members": members(pattern), "least": wanted.start(), "most": wanted.end()})
        });
        json!({
            "version": VERSION,
            "patterns": patterns.collect_vec(),
            "statistic": problem.statistic_pattern().as_ref().map(members),
            "theorem": self.summary(),
            "proof": match &self.proof {
                Proof::Automaton(proof) => of_automaton(proof),
                Proof::Trees(proof) => of_trees(proof),
            },
        })
    }
}
