//! What a user should hear before a computation starts.

use std::f64::consts::TAU;

use super::Session;
use super::prelude::*;
use crate::euler::{cost, memory};

/// Work that is announced. Threads do not count here, since they may gain little.
const LONG_SECONDS: f64 = 90.0;

impl Session<'_> {
    /// Says so if these seconds of one core will be a long wait, with the options that shorten it.
    pub(super) fn announce(&mut self, problem: &Problem, seconds: f64, options: &str) {
        let ranks = &self.setup.ranks;
        let seconds = seconds / ranks.size() as f64;
        // What cannot even start is about to be refused.
        let fits = memory::check_on(ranks, problem.truncation().bytes()).is_ok();
        if fits && (LONG_SECONDS..f64::INFINITY).contains(&seconds) {
            let time = duration(seconds / cost::speed_up());
            let note = format!("this may take about {time}, as a rough estimate");
            self.monitor.note(&format_args!("{note}; to shorten it, lower {options}"));
        }
    }

    /// Says so if the unit of length decides what a norm measures: in 1 + |k|², the 1 has a unit.
    pub(super) fn weigh(&mut self, problem: &Problem, norm: Norm) {
        let Norm::Sobolev(order) = norm else { return };
        let [k1, k2] = problem.torus().size().map(|length| TAU / length);
        let [most1, most2] = problem.truncation().0.map(|size| size as f64);
        let effect = match (k1 * most1).hypot(k2 * most2) {
            _ if order == 0.0 => return,
            finest if finest < 0.3 => "is in effect the L² norm, as every |k| is far below 1",
            _ if k1.max(k2) < 0.1 => "weighs the long waves as L² does, as their |k| is below 1",
            _ if k1.min(k2) > 10.0 => "is in effect homogeneous, as every |k| is far above 1",
            _ => return,
        };
        let remedy = "`norm` energy does not depend on the unit of length";
        self.monitor.note(&format_args!("in this box the H^{order} norm {effect}; {remedy}"));
    }
}

/// To one digit, in a unit that suits it.
fn duration(seconds: f64) -> String {
    let units = [(3.156e7, "year"), (86_400.0, "day"), (3600.0, "hour"), (60.0, "minute")];
    let (length, unit) =
        units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1.0, "second"));
    let count = format!("{:.0e}", seconds / length).parse().unwrap_or(f64::INFINITY);
    format!("{} {unit}{}", Significant(count), if count == 1.0 { "" } else { "s" })
}
