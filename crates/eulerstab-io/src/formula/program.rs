use num_complex::Complex64;

use super::functions::{self, Binary, POWER, Unary};
use super::number::Number;

/// An instruction of the stack machine.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Constant(f64),
    Variable(usize),
    Negate,
    Add,
    Multiply,
    Divide,
    Power,
    Call(Unary),
    Call2(Binary),
}

impl Op {
    fn operands(self) -> usize {
        match self {
            Self::Constant(_) | Self::Variable(_) => 0,
            Self::Negate | Self::Call(_) => 1,
            _ => 2,
        }
    }
}

/// A formula in postfix order, so that its length costs no recursion.
#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    ops: Vec<Op>,
    height: usize,
    max_height: usize,
}

impl Program {
    /// Appends `op`, whose operands the program must already yield.
    pub(super) fn push(&mut self, op: Op) {
        self.ops.push(op);
        self.height = self.height + 1 - op.operands();
        self.max_height = self.max_height.max(self.height);

        // Fold constants, unless the result is NaN: (-1)^0.5 has a complex value.
        let start = self.ops.len() - 1 - op.operands();
        let constant = |op: &Op| matches!(op, Op::Constant(_));
        if op.operands() > 0 && self.ops[start..][..op.operands()].iter().all(constant) {
            let value = run(&self.ops[start..], &mut [0.0; 2], |_| f64::NAN);
            if !value.is_nan() {
                self.ops.truncate(start);
                self.ops.push(Op::Constant(value));
            }
        }
    }

    pub(super) fn eval<T: Number>(&self, variable: impl Fn(usize) -> T) -> T {
        const INLINE: usize = 16;
        if self.max_height <= INLINE {
            run(&self.ops, &mut [T::constant(0.0); INLINE], variable)
        } else {
            run(&self.ops, &mut vec![T::constant(0.0); self.max_height], variable)
        }
    }

    /// The value with every variable set to `variable`; `None` if a function gets a complex argument.
    pub(super) fn eval_complex(&self, variable: Complex64) -> Option<Complex64> {
        let real = |z: Complex64| (z.im == 0.0).then_some(z.re);
        let mut stack: Vec<Complex64> = Vec::new();
        for &op in &self.ops {
            let operands = stack.split_off(stack.len() - op.operands());
            stack.push(match op {
                Op::Constant(value) => value.into(),
                Op::Variable(_) => variable,
                Op::Negate => -operands[0],
                Op::Add => operands[0] + operands[1],
                Op::Multiply => operands[0] * operands[1],
                Op::Divide => operands[0] / operands[1],
                Op::Power => operands[0].powc(operands[1]),
                Op::Call((f, _)) => f(real(operands[0])?).into(),
                Op::Call2((f, _)) => f(real(operands[0])?, real(operands[1])?).into(),
            });
        }
        stack.pop()
    }
}

/// The top of the stack stays in a register, and `below` holds the rest.
fn run<T: Number>(ops: &[Op], below: &mut [T], variable: impl Fn(usize) -> T) -> T {
    let (mut top, mut height) = (T::constant(0.0), 0);
    for &op in ops {
        match op.operands() {
            0 => {
                below[height] = top;
                height += 1;
            }
            1 => {}
            _ => height -= 1,
        }
        top = match op {
            Op::Constant(value) => T::constant(value),
            Op::Variable(slot) => variable(slot),
            Op::Negate => top.negated(),
            Op::Add => below[height].plus(top),
            Op::Multiply => below[height].times(top),
            Op::Divide => below[height].over(top),
            Op::Power => below[height].call_with(top, POWER),
            Op::Call(function) => top.call(function),
            Op::Call2(function) => below[height].call_with(top, function),
        };
    }
    top
}

/// The instruction for a built-in constant or function, named in lower case.
pub(super) fn built_in(name: &str) -> Option<Op> {
    match name {
        "pi" => Some(Op::Constant(std::f64::consts::PI)),
        "e" => Some(Op::Constant(std::f64::consts::E)),
        _ => functions::unary(name).map(Op::Call).or(functions::binary(name).map(Op::Call2)),
    }
}
