use std::f64::consts::TAU;

use num_complex::Complex64;

use super::lattice::{Component, Mode, Wave, nearest_turn};

/// A rotation or reflection of the square lattice, by rows.
pub(super) type Turn = [[i32; 2]; 2];

pub(super) const IDENTITY: Turn = [[1, 0], [0, 1]];
const HALF_TURN: Turn = [[-1, 0], [0, -1]];

/// The maps that keep a square truncation. Sectors are split in this order: the half turn commutes
/// with the rest, and a mirror folds a sector without joining distant modes as a quarter turn does.
pub(super) const TURNS: [Turn; 8] = [
    IDENTITY,
    HALF_TURN,
    [[1, 0], [0, -1]],
    [[-1, 0], [0, 1]],
    [[0, 1], [1, 0]],
    [[0, -1], [-1, 0]],
    [[0, -1], [1, 0]],
    [[0, 1], [-1, 0]],
];

/// The map c eⱼ ↦ exp(2πi (phase + shift·Mj)) c e_Mj of Fourier series, with conj c in place of c
/// if it conjugates. In space it turns a field by M and moves it by `shift` boxes. A velocity turns with
/// it, and is mirrored in z if it is conjugated, which keeps k_z.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Symmetry {
    pub(super) turn: Turn,
    pub(super) shift: [f64; 2],
    pub(super) phase: f64,
    pub(crate) conjugates: bool,
}

impl Symmetry {
    pub(super) const IDENTITY: Self = Self::rigid(IDENTITY, [0.0; 2]);
    /// Complex conjugation of a field, which commutes with any real operator.
    pub(super) const CONJUGATION: Self =
        Self { conjugates: true, ..Self::rigid(HALF_TURN, [0.0; 2]) };

    pub(super) const fn rigid(turn: Turn, shift: [f64; 2]) -> Self {
        Self { turn, shift, phase: 0.0, conjugates: false }
    }

    /// Mj.
    #[inline]
    pub(super) fn image(&self, mode: Mode) -> Mode {
        self.turn.map(|row| row[0] * mode[0] + row[1] * mode[1])
    }

    /// Mv.
    pub(super) fn turned(&self, vector: [f64; 2]) -> [f64; 2] {
        self.turn.map(|row| f64::from(row[0]) * vector[0] + f64::from(row[1]) * vector[1])
    }

    /// The phase that the mode j gains, in turns.
    pub(super) fn phase_at(&self, mode: Mode) -> f64 {
        let [j1, j2] = self.image(mode).map(f64::from);
        nearest_turn(self.phase + self.shift[0] * j1 + self.shift[1] * j2)
    }

    /// The image of the term c eⱼ.
    pub(super) fn apply(&self, (mode, coefficient): (Mode, Complex64)) -> (Mode, Complex64) {
        let phase = self.phase_at(mode);
        let factor = if phase == 0.0 { Complex64::ONE } else { Complex64::cis(TAU * phase) };
        (self.image(mode), factor * self.scalar(coefficient))
    }

    /// The image of a wave, and whether its direction is reversed.
    #[inline]
    pub(super) fn wave_image(&self, (mode, component): Wave) -> (Wave, bool) {
        let [x, y] = match component {
            Component::Scalar => return ((self.image(mode), component), false),
            axis => self.image(IDENTITY[axis as usize]),
        };
        // The half turn of a conjugation acts on the modes alone.
        let is_reversed = (x + y < 0) != self.conjugates;
        ((self.image(mode), if x != 0 { Component::X } else { Component::Y }), is_reversed)
    }

    /// The image of a multiple of a wave.
    pub(super) fn carry(&self, (wave, coefficient): (Wave, Complex64)) -> (Wave, Complex64) {
        let ((image, is_reversed), (_, value)) =
            (self.wave_image(wave), self.apply((wave.0, coefficient)));
        (image, if is_reversed { -value } else { value })
    }

    /// What becomes of a factor of a field, such as its eigenvalue.
    pub(crate) fn scalar(&self, value: Complex64) -> Complex64 {
        if self.conjugates { value.conj() } else { value }
    }

    /// det M: a mirror reverses the sign of a stream function.
    pub(super) fn orientation(&self) -> f64 {
        let [[a, b], [c, d]] = self.turn;
        f64::from(a * d - b * c)
    }

    /// `self` after `first`.
    pub(super) fn after(&self, first: &Self) -> Self {
        let sign = if self.conjugates { -1.0 } else { 1.0 };
        let [left, right] = IDENTITY.map(|axis| self.image(first.image(axis)));
        let moved = self.turned(first.shift);
        Self {
            turn: [[left[0], right[0]], [left[1], right[1]]],
            shift: [0, 1].map(|axis| self.shift[axis] + sign * moved[axis]),
            phase: self.phase + sign * first.phase,
            conjugates: self.conjugates != first.conjugates,
        }
    }
}
