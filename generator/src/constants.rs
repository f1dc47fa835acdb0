//! The values of constant expressions.

use syn::{BinOp, Expr, ItemEnum, Lit, UnOp};

use crate::source::{Meaning, ModuleId, Source, segments};

#[derive(Clone, Copy)]
pub enum Number {
    Integer(i64),
    Real(f64),
}

impl Number {
    pub fn in_c(self) -> String {
        match self {
            Self::Integer(value) => value.to_string(),
            Self::Real(value) => format!("{value:?}"),
        }
    }
}

/// `None` unless the expression is a number that the generator can work out.
pub fn evaluate(source: &Source, module: ModuleId, expression: &Expr) -> Option<Number> {
    let value = |expression| evaluate(source, module, expression);
    match expression {
        Expr::Lit(literal) => match &literal.lit {
            Lit::Int(digits) => digits.base10_parse().ok().map(Number::Integer),
            Lit::Float(digits) => digits.base10_parse().ok().map(Number::Real),
            _ => None,
        },
        Expr::Paren(inner) => value(&inner.expr),
        Expr::Cast(cast) => value(&cast.expr),
        // The integer inside a `c_enum!`, and one put into it.
        Expr::Field(field) => value(&field.base),
        Expr::Call(call) if call.args.len() == 1 => value(&call.args[0]),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => match value(&unary.expr)? {
            Number::Integer(operand) => Some(Number::Integer(-operand)),
            Number::Real(operand) => Some(Number::Real(-operand)),
        },
        Expr::Binary(binary) => {
            let left = integer(source, module, &binary.left)?;
            let right = integer(source, module, &binary.right)?;
            Some(Number::Integer(match binary.op {
                BinOp::Add(_) => left + right,
                BinOp::Sub(_) => left - right,
                BinOp::Mul(_) => left * right,
                _ => return None,
            }))
        }
        Expr::Path(path) => named(source, module, &segments(&path.path)),
        _ => None,
    }
}

pub fn integer(source: &Source, module: ModuleId, expression: &Expr) -> Option<i64> {
    match evaluate(source, module, expression)? {
        Number::Integer(value) => Some(value),
        Number::Real(_) => None,
    }
}

fn named(source: &Source, module: ModuleId, path: &[String]) -> Option<Number> {
    if let Some(entry) = source.resolve(module, path).first()
        && let Meaning::Constant(expression) = &entry.meaning
    {
        return evaluate(source, entry.module, expression);
    }
    // An enumerator: qualified by its enum, or else known by its name alone, as in C.
    let (name, owner) = path.split_last()?;
    let mut candidates = source.resolve(module, owner).into_iter().chain(source.entries());
    candidates.find_map(|entry| {
        let Meaning::Enum(definition) = &entry.meaning else { return None };
        let position = definition.variants.iter().position(|variant| variant.ident == name)?;
        enumerator(source, entry.module, definition, position).map(Number::Integer)
    })
}

/// The value of an enum's variant.
pub fn enumerator(
    source: &Source,
    module: ModuleId,
    of: &ItemEnum,
    position: usize,
) -> Option<i64> {
    match (&of.variants[position].discriminant, position) {
        (Some((_, expression)), _) => integer(source, module, expression),
        (None, 0) => Some(0),
        (None, _) => Some(enumerator(source, module, of, position - 1)? + 1),
    }
}
