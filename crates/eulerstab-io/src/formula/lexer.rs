use super::error::{FormulaError, FormulaFault, MAX_LENGTH};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(f64),
    Name(String),
    /// One of `+ - * / ^ ( ) ,`.
    Sign(char),
    End,
}

pub(super) struct Lexeme {
    pub(super) token: Token,
    pub(super) column: usize,
    pub(super) after_space: bool,
}

/// The tokens of `text`, the last of which is [`Token::End`].
pub(super) fn tokenise(text: &str) -> Result<Vec<Lexeme>, FormulaError> {
    if text.len() > MAX_LENGTH {
        let column = text[..text.floor_char_boundary(MAX_LENGTH)].chars().count() + 1;
        return Err(FormulaError::new(text, column, FormulaFault::TooLong));
    }
    let characters: Vec<char> = text.chars().collect();
    let mut lexemes = Vec::new();
    let mut position = 0;
    loop {
        let spaces = run(&characters[position..], char::is_whitespace);
        position += spaces;
        let column = position + 1;
        let (token, length) = first_token(&characters[position..])
            .map_err(|fault| FormulaError::new(text, column, fault))?;
        lexemes.push(Lexeme { token, column, after_space: spaces > 0 });
        position += length;
        if length == 0 {
            return Ok(lexemes);
        }
    }
}

/// The token at the start of `rest`, and its length.
fn first_token(rest: &[char]) -> Result<(Token, usize), FormulaFault> {
    Ok(match *rest {
        [] => (Token::End, 0),
        ['*', '*', ..] => (Token::Sign('^'), 2),
        // MATLAB's elementwise operators.
        ['.', sign @ ('*' | '/' | '^'), ..] => (Token::Sign(sign), 2),
        [sign @ ('+' | '-' | '*' | '/' | '^' | '(' | ')' | ','), ..] => (Token::Sign(sign), 1),
        ['−' | '–', ..] => (Token::Sign('-'), 1),
        ['×' | '·' | '⋅', ..] => (Token::Sign('*'), 1),
        ['π' | 'Π', ..] => (Token::Name("pi".into()), 1),
        ['ψ' | 'Ψ', ..] => (Token::Name("psi".into()), 1),
        ['0'..='9', ..] | ['.', '0'..='9', ..] => {
            let length = number_length(rest);
            let value = String::from_iter(&rest[..length]).parse().ok();
            let value = value.filter(|value: &f64| value.is_finite());
            (Token::Number(value.ok_or(FormulaFault::NotFinite)?), length)
        }
        [letter, ..] if letter.is_alphabetic() => {
            let length = run(rest, |c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
            (Token::Name(String::from_iter(&rest[..length])), length)
        }
        [other, ..] => return Err(FormulaFault::Character(other)),
    })
}

fn number_length(rest: &[char]) -> usize {
    let past_digits = |start: usize| start + run(&rest[start..], |c| c.is_ascii_digit());
    let mut end = past_digits(0);
    if rest.get(end) == Some(&'.') {
        end = past_digits(end + 1);
    }
    // An `e` without digits after it starts a name, as in `2exp(x)`.
    match rest[end..] {
        ['e' | 'E', '0'..='9', ..] => past_digits(end + 1),
        ['e' | 'E', '+' | '-', '0'..='9', ..] => past_digits(end + 2),
        _ => end,
    }
}

fn run(characters: &[char], belongs: impl Fn(char) -> bool) -> usize {
    characters.iter().take_while(|&&c| belongs(c)).count()
}
