use eulerstab_space::Complex64;

/// The Givens rotation G = [[c, s], [−conj s, c]], with c real.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rotation {
    cosine: f64,
    sine: Complex64,
}

impl Rotation {
    /// The rotation that makes the second entry of this column zero.
    pub(crate) fn eliminating([a, b]: [Complex64; 2]) -> Self {
        let (a_norm, b_norm) = (a.norm(), b.norm());
        if b_norm == 0.0 {
            return Self { cosine: 1.0, sine: Complex64::ZERO };
        }
        let length = a_norm.hypot(b_norm);
        let phase = if a_norm > 0.0 { a / a_norm } else { Complex64::ONE };
        Self { cosine: a_norm / length, sine: phase * (b.conj() / length) }
    }

    /// G times a column.
    #[inline]
    pub(crate) fn apply(self, [a, b]: [Complex64; 2]) -> [Complex64; 2] {
        [self.cosine * a + self.sine * b, self.cosine * b - self.sine.conj() * a]
    }

    /// The rotation whose `apply` gives a row times G†.
    pub(crate) fn conjugate(self) -> Self {
        Self { sine: self.sine.conj(), ..self }
    }
}
