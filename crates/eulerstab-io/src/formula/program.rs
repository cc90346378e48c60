use num_complex::Complex64;

pub(super) type Unary = fn(f64) -> f64;
pub(super) type Binary = fn(f64, f64) -> f64;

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

    pub(super) fn eval(&self, variable: impl Fn(usize) -> f64) -> f64 {
        const INLINE: usize = 16;
        if self.max_height <= INLINE {
            run(&self.ops, &mut [0.0; INLINE], variable)
        } else {
            run(&self.ops, &mut vec![0.0; self.max_height], variable)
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
                Op::Call(f) => f(real(operands[0])?).into(),
                Op::Call2(f) => f(real(operands[0])?, real(operands[1])?).into(),
            });
        }
        stack.pop()
    }
}

/// The top of the stack stays in a register, and `below` holds the rest.
fn run(ops: &[Op], below: &mut [f64], variable: impl Fn(usize) -> f64) -> f64 {
    let (mut top, mut height) = (0.0, 0);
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
            Op::Constant(value) => value,
            Op::Variable(slot) => variable(slot),
            Op::Negate => -top,
            Op::Add => below[height] + top,
            Op::Multiply => below[height] * top,
            Op::Divide => below[height] / top,
            Op::Power if top == 2.0 => below[height] * below[height],
            Op::Power => below[height].powf(top),
            Op::Call(f) => f(top),
            Op::Call2(f) => f(below[height], top),
        };
    }
    top
}

/// The instruction for a built-in constant or function, named in lower case.
pub(super) fn built_in(name: &str) -> Option<Op> {
    let function: Unary = match name {
        "pi" => return Some(Op::Constant(std::f64::consts::PI)),
        "e" => return Some(Op::Constant(std::f64::consts::E)),
        "atan2" | "arctan2" => return Some(Op::Call2(f64::atan2)),
        "hypot" => return Some(Op::Call2(f64::hypot)),
        "pow" => return Some(Op::Call2(f64::powf)),
        "mod" => return Some(Op::Call2(f64::rem_euclid)),
        // Unlike `f64::min`, these pass NaN on, so that it is reported.
        "min" => return Some(Op::Call2(|a, b| if a < b || a.is_nan() { a } else { b })),
        "max" => return Some(Op::Call2(|a, b| if a > b || a.is_nan() { a } else { b })),
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "sec" => |x| x.cos().recip(),
        "csc" => |x| x.sin().recip(),
        "cot" => |x| x.tan().recip(),
        "asin" | "arcsin" => f64::asin,
        "acos" | "arccos" => f64::acos,
        "atan" | "arctan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "sech" => |x| x.cosh().recip(),
        "csch" => |x| x.sinh().recip(),
        "coth" => |x| x.tanh().recip(),
        "asinh" | "arcsinh" => f64::asinh,
        "acosh" | "arccosh" => f64::acosh,
        "atanh" | "arctanh" => f64::atanh,
        "exp" => f64::exp,
        "log" | "ln" => f64::ln,
        "log2" => f64::log2,
        "log10" => f64::log10,
        "sqrt" => f64::sqrt,
        "cbrt" => f64::cbrt,
        "abs" => f64::abs,
        "sign" => |x| if x == 0.0 { 0.0 } else { x.signum() },
        "floor" => f64::floor,
        "ceil" => f64::ceil,
        _ => return None,
    };
    Some(Op::Call(function))
}
