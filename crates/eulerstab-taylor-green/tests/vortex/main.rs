//! The paper's formulation against the general one.

mod operator;
mod streamline;
