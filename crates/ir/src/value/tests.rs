use source::Span;

use crate::*;

fn model() -> Model {
    Model::new(Language::Cif, Span::NONE)
}

fn ints(values: &[i64]) -> Vec<Value> {
    values.iter().copied().map(Value::Int).collect()
}

fn shown(result: Result<Value, Fault>) -> String {
    result.map_or_else(|fault| fault.0, |value| value.text(&model()))
}

fn call(builtin: Builtin, arguments: &[Value]) -> String {
    shown(builtin.apply(&model(), arguments, TypeId::INT))
}

#[test]
fn integers_have_32_bits_and_divide_toward_zero() {
    let compute = |a, op, b| shown(Value::Int(a).binary(op, &Value::Int(b)));
    assert_eq!(compute(-7, BinaryOp::IntDivide, 4), "-1");
    assert_eq!(compute(-7, BinaryOp::Modulo, 4), "-3");
    assert_eq!(compute(1, BinaryOp::Divide, 2), "0.5");
    assert_eq!(compute(1, BinaryOp::Modulo, 0), "division by zero: 1 mod 0");
    assert_eq!(compute(2147483647, BinaryOp::Add, 1), "integer overflow: 2147483647 + 1");
    assert_eq!(compute(-2147483648, BinaryOp::IntDivide, -1), "integer overflow: -2147483648 div -1");
}

#[test]
fn builtins_check_their_domain() {
    assert_eq!(call(Builtin::Round, &[Value::Real(-0.5)]), "0");
    assert_eq!(call(Builtin::Ln, &[Value::Real(0.0)]), "ln(0.0) is not defined");
    assert_eq!(call(Builtin::Exp, &[Value::Real(1e3)]), "real overflow: exp(1000.0)");
    assert_eq!(call(Builtin::Pow, &ints(&[2, 31])), "integer overflow: pow(2, 31)");
    assert_eq!(call(Builtin::Pop, &[Value::list(ints(&[1, 2]))]), "(1, [2])");
    assert_eq!(call(Builtin::Delete, &[Value::list(ints(&[1, 2, 3])), Value::Int(-1)]), "[1, 2]");
}

#[test]
fn indexes_count_from_either_end_and_slices_clamp() {
    let list = Value::list(ints(&[1, 2, 3]));
    assert_eq!(shown(list.project(&model(), &Value::Int(-3), Indexing::FromEitherEnd)), "1");
    let from_start = list.project(&model(), &Value::Int(-3), Indexing::FromStart);
    assert_eq!(shown(from_start), "index -3 is out of bounds for length 3");
    assert_eq!(
        shown(list.project(&model(), &Value::Int(3), Indexing::FromEitherEnd)),
        "index 3 is out of bounds for length 3"
    );
    assert_eq!(shown(list.slice(Some(-2), Some(9))), "[2, 3]");
    assert_eq!(shown(list.slice(Some(2), Some(1))), "[]");
}

#[test]
fn sets_are_equal_in_any_order() {
    let nested = Value::set([Value::set(ints(&[10, 9])), Value::set(ints(&[9, 10]))]);
    assert_eq!(nested.text(&model()), "{{9, 10}}");
}

#[test]
fn reals_switch_to_exponents_outside_a_thousandth_to_ten_million() {
    let texts = [0.001, 0.0001, 9999999.0, 1.23456e7, -0.0].map(real_text);
    assert_eq!(texts, ["0.001", "1.0e-4", "9999999.0", "1.23456e7", "0.0"]);
}

#[test]
fn fmt_pads_groups_and_rounds_half_up() {
    let format = |pattern, value| call(Builtin::Format, &[Value::string(pattern), value]);
    assert_eq!(format("%1$e %1$.3g %1$,12.1f", Value::Real(12345.6789)), r#""1.234568e+04 1.23e+04     12,345.7""#);
    assert_eq!(format("%1$.1f %1$.0f %1$g", Value::Real(0.95)), r#""1.0 1 0.950000""#);
    assert_eq!(format("%1$f %1$G", Value::Real(-0.00002345678)), r#""-0.000023 -2.34568E-05""#);
    assert_eq!(format("%1$+06d %1$X %1$-3s%%", Value::Int(-1)), r#""-00001 FFFFFFFF -1 %""#);
    assert_eq!(format("%,d", Value::Int(1234567)), r#""1,234,567""#);
    assert_eq!(format("%-d", Value::Int(1)), "the flag `-` needs a width");
}

#[test]
fn a_value_survives_the_way_through_an_expression() {
    let mut model = model();
    let ty = model.intern_type(Type::List(TypeId::INT, None));
    let value = Value::list(ints(&[-2147483648, 0, 7]));
    let expr = model.value_expr(&value, ty, Span::NONE).unwrap();
    assert_eq!(model.evaluate(expr), Ok(value));
}

#[test]
fn a_skipped_operand_need_not_be_constant() {
    let mut model = model();
    let (time, yes) = (model.expr(ExprKind::Time, TypeId::REAL, Span::NONE), model.bool(true, Span::NONE));
    let unknown = model.predicate(BinaryOp::Less, time, time);
    let (either, both) = (model.predicate(BinaryOp::Or, yes, unknown), model.predicate(BinaryOp::And, yes, unknown));
    assert_eq!(model.evaluate(either), Ok(Value::Bool(true)));
    assert_eq!(model.evaluate(both), Err(EvalError::NotConstant(time)));
}
