use crate::algebra::modular::Field;
use crate::series::Series;

/// A series' terms in a field.
pub struct Residues {
    pub field: Field,
    pub terms: Vec<u64>,
}

impl Residues {
    pub fn new(series: &Series, field: Field) -> Self {
        let scale = field.inverse(field.reduce(&series.denominator));
        let terms = series.terms.iter().map(|term| field.mul(field.reduce(term), scale));
        Self { field, terms: terms.collect() }
    }
}
