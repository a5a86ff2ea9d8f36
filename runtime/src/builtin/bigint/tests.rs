//! The methods for large operands, which tests use from a small size up, against the crate's own.

use num_bigint::BigUint;
use num_integer::Integer;

use super::{arithmetic::*, operations, schoolbook};
use crate::{Limits, testing::idle_vm};

/// Long runs of ones and of zeros are where carries and estimates go wrong.
fn number(random: &mut fastrand::Rng) -> BigUint {
    let (length, kind) = (random.usize(0..120), random.u8(..4));
    let digit = |_| {
        if kind == 0 || random.u8(..8) == 0 { random.u32(..) } else { [0, u32::MAX][usize::from(kind > 1)] }
    };
    BigUint::new((0..length).map(digit).collect())
}

#[test]
fn halving_gives_what_the_crate_does() {
    let (mut random, vm) = (fastrand::Rng::with_seed(1), &mut idle_vm(Limits::default()));
    for _ in 0..300 {
        let (a, b) = (number(&mut random), number(&mut random) + 1_u8);
        assert_eq!(multiply(vm, &a, &b).unwrap(), &a * &b);
        assert_eq!(divide(vm, &a, &b).unwrap(), a.div_rem(&b), "{a} / {b}");
        assert_eq!(square_root(vm, &a).unwrap(), a.sqrt());
        let radix = random.u32(2..=36);
        let digits = to_digits(vm, &a, radix).unwrap();
        assert_eq!(digits, a.to_str_radix(radix));
        assert_eq!(from_digits(vm, digits.as_bytes(), radix).unwrap(), a);
    }
}

#[test]
fn a_build_without_the_crate_packs_and_prints_alike() {
    let (mut random, vm) = (fastrand::Rng::with_seed(2), &mut idle_vm(Limits::default()));
    for _ in 0..100 {
        let text = format!("{}{}", ["", "-"][random.usize(..2)], number(&mut random) + 1_u8);
        let packed = schoolbook::from_decimal(vm, &text).unwrap();
        assert_eq!(packed.as_packed(), operations::from_decimal(vm, &text).unwrap().as_packed());
        assert_eq!(schoolbook::to_decimal(vm, packed.as_packed()).unwrap(), text);
    }
}
