use source::Span;

use crate::*;

fn small_ranges() -> impl Iterator<Item = Range> {
    (-4..=4).flat_map(|lower| (lower..=4).map(move |upper| Range { lower, upper }))
}

/// The exact range, by trying all values.
fn tried(a: Range, b: Range, operation: fn(i64, i64) -> Option<i64>) -> Option<Range> {
    let results = (a.lower..=a.upper).flat_map(|x| (b.lower..=b.upper).filter_map(move |y| operation(x, y)));
    results.map(Range::exactly).reduce(Range::hull)
}

#[test]
fn inferred_ranges_are_the_exact_ones() {
    for (a, b) in small_ranges().flat_map(|a| small_ranges().map(move |b| (a, b))) {
        assert_eq!(Some(a.times(b)), tried(a, b, i64::checked_mul));
        assert_eq!(Some(a.absolute()), tried(a, b, |x, _| Some(x.abs())));
        if let Some(exact) = tried(a, b, i64::checked_div) {
            assert_eq!(a.quotient(b), exact);
        }
        if let Some(exact) = tried(a, b, i64::checked_rem) {
            assert!(a.remainder(b).covers(exact));
        }
        if b.lower >= 0 {
            assert_eq!(Some(a.power(b)), tried(a, b, |x, y| Some(x.pow(y as u32))));
        }
    }
}

#[test]
fn a_range_beyond_32_bits_is_an_overflow_unless_an_operand_has_none() {
    let mut model = Model::new(Language::Cif, Span::NONE);
    let largest = model.intern_type(Type::Int(Some(Range::exactly(i32::MAX.into()))));
    assert_eq!(model.binary_type(BinaryOp::Add, largest, largest), Err(TypeError::Overflow));
    assert_eq!(model.binary_type(BinaryOp::Add, largest, TypeId::INT), Ok(TypeId::INT));
}

#[test]
fn values_of_containers_are_counted() {
    let mut model = Model::new(Language::Cif, Span::NONE);
    let lists = model.intern_type(Type::List(TypeId::BOOL, Some(Range { lower: 1, upper: 3 })));
    let dicts = model.intern_type(Type::Dict(TypeId::BOOL, TypeId::BOOL));
    let sets = model.intern_type(Type::Set(TypeId::INT));
    assert_eq!([lists, dicts, sets].map(|ty| model.value_count(ty)), [2 + 4 + 8, 3 * 3, u64::MAX]);
}
