//! Recursive descent. Only nesting recurses, and its depth is capped.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed | signed that starts with a name or "("}
//! signed  = {"+" | "-"} atom ["^" signed]
//! atom    = number | name | name "(" sum ["," sum] ")" | "(" sum ")"
//! ```

use super::error::{FormulaError, FormulaFault, MAX_DEPTH};
use super::lexer::{Lexeme, Token, tokenise};
use super::program::{Op, Program, built_in};

type Parsed = Result<(), FormulaError>;

/// One formula. The slot of a variable is its position in `variables`.
pub(super) fn compile(text: &str, variables: &[&str]) -> Result<Program, FormulaError> {
    let mut parser = Parser::new(text, variables)?;
    parser.sum()?;
    parser.finish()?;
    Ok(parser.program)
}

/// Formulas separated by commas, each with the column where it starts.
pub(super) fn compile_list(
    text: &str,
    variables: &[&str],
) -> Result<Vec<(usize, Program)>, FormulaError> {
    let mut parser = Parser::new(text, variables)?;
    let mut programs = Vec::new();
    while programs.is_empty() || parser.take(',') {
        let column = parser.next().column;
        parser.sum()?;
        programs.push((column, std::mem::take(&mut parser.program)));
    }
    parser.finish()?;
    Ok(programs)
}

struct Parser<'a> {
    text: &'a str,
    variables: &'a [&'a str],
    lexemes: Vec<Lexeme>,
    position: usize,
    depth: usize,
    program: Program,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, variables: &'a [&'a str]) -> Result<Self, FormulaError> {
        let lexemes = tokenise(text)?;
        Ok(Self { text, variables, lexemes, position: 0, depth: 0, program: Program::default() })
    }

    fn next(&self) -> &Lexeme {
        &self.lexemes[self.position]
    }

    fn fail(&self, fault: FormulaFault) -> Parsed {
        Err(FormulaError::new(self.text, self.next().column, fault))
    }

    fn take(&mut self, sign: char) -> bool {
        let found = self.next().token == Token::Sign(sign);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, sign: char, what: &'static str) -> Parsed {
        if self.take(sign) { Ok(()) } else { self.fail(FormulaFault::Expected(what)) }
    }

    fn finish(&self) -> Parsed {
        self.fail(FormulaFault::Expected(match self.next().token {
            Token::End => return Ok(()),
            Token::Sign(')') => "an operator; this `)` closes nothing",
            Token::Sign(',') => "an operator; decimals are written with a point",
            _ => "an operator",
        }))
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            return self.fail(FormulaFault::TooDeep);
        }
        self.depth += 1;
        rule(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn sum(&mut self) -> Parsed {
        self.product()?;
        // The sign is left for the term: a − b is a + (−b) exactly.
        while matches!(self.next().token, Token::Sign('+' | '-')) {
            self.product()?;
            self.program.push(Op::Add);
        }
        Ok(())
    }

    fn product(&mut self) -> Parsed {
        self.signed()?;
        let mut last = Op::Multiply;
        loop {
            last = if self.take('*') {
                Op::Multiply
            } else if self.take('/') {
                Op::Divide
            } else if !matches!(self.next().token, Token::Name(_) | Token::Sign('(')) {
                return Ok(());
            } else if matches!(last, Op::Divide) && !self.next().after_space {
                return self.fail(FormulaFault::AmbiguousDivision);
            } else {
                Op::Multiply
            };
            self.signed()?;
            self.program.push(last);
        }
    }

    fn signed(&mut self) -> Parsed {
        let mut negative = false;
        while let Token::Sign(sign @ ('+' | '-')) = self.next().token {
            negative ^= sign == '-';
            self.position += 1;
        }
        self.atom()?;
        if self.take('^') {
            self.nested(Self::signed)?;
            self.program.push(Op::Power);
        }
        if negative {
            self.program.push(Op::Negate);
        }
        Ok(())
    }

    fn atom(&mut self) -> Parsed {
        let op = match &self.next().token {
            &Token::Number(value) => Op::Constant(value),
            Token::Name(name) => match self.look_up(name) {
                Some(op) => op,
                None => return self.fail(self.unknown(name)),
            },
            Token::Sign('(') => return self.arguments(1),
            _ => return self.fail(FormulaFault::Expected("a number, a name or `(`")),
        };
        self.position += 1;
        match op {
            Op::Call(_) => self.arguments(1)?,
            Op::Call2(_) => self.arguments(2)?,
            _ => {}
        }
        self.program.push(op);
        Ok(())
    }

    fn arguments(&mut self, count: usize) -> Parsed {
        self.expect('(', "`(` after the name of a function")?;
        self.nested(Self::sum)?;
        if count == 2 {
            self.expect(',', "`,` and a second argument")?;
            self.nested(Self::sum)?;
        }
        self.expect(')', "an operator or `)`")
    }

    /// An exact match wins, so parameters `a` and `A` can differ.
    fn look_up(&self, name: &str) -> Option<Op> {
        let lower = name.to_lowercase();
        (self.variables.iter().position(|&variable| variable == name))
            .or_else(|| self.variables.iter().position(|variable| variable.to_lowercase() == lower))
            .map(Op::Variable)
            .or_else(|| built_in(&lower))
    }

    fn unknown(&self, name: &str) -> FormulaFault {
        let names = [self.variables, &["pi"]].concat().join(", ");
        FormulaFault::UnknownName {
            name: name.chars().take(40).collect(),
            known: format!("{names} or a function such as cos(...), with `*` between names"),
        }
    }
}
