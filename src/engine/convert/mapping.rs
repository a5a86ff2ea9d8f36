//! Types of other crates, which cannot implement [`Data`], cross as a type that does.

use std::{fmt::Display, marker::PhantomData, str::FromStr};

use super::{Data, Reader, Shape, Unread, Writer, Written};
use crate::engine::Error;

/// A way for a `T` to cross as some [`Data`] type. Name it in `#[ctsc(with = …)]` on a field, or in a
/// [`Mapped`]. `Option<M>` and `Vec<M>` apply the mapping `M` to the contents.
///
/// ```
/// # #[cfg(feature = "derive")] {
/// use std::{net::Ipv4Addr, time::Duration};
///
/// use ctsc::{AsText, Error, Mapping};
///
/// struct AsSeconds;
///
/// impl Mapping<Duration> for AsSeconds {
///     type Data = f64;
///
///     fn to_script(duration: &Duration) -> Result<f64, Error> {
///         Ok(duration.as_secs_f64())
///     }
///
///     fn from_script(seconds: f64) -> Result<Duration, Error> {
///         Duration::try_from_secs_f64(seconds).map_err(Error::host)
///     }
/// }
///
/// #[derive(ctsc::Data)]
/// struct Probe {
///     #[ctsc(with = Vec<AsText>)]
///     targets: Vec<Ipv4Addr>,
///     #[ctsc(with = AsSeconds)]
///     patience: Duration,
/// }
///
/// let source = r#"pub fn probe() = {targets: ["192.0.2.1"], patience: 1.5}"#;
/// let program = ctsc::Engine::new().compile("probe.cts", source)?;
/// let probe = program.function::<(), Probe>("probe")?.call(&mut program.instantiate(Default::default())?, ())?;
/// assert_eq!((probe.targets[0].octets(), probe.patience.as_millis()), ([192, 0, 2, 1], 1500));
/// # }
/// # Ok::<(), ctsc::Error>(())
/// ```
pub trait Mapping<T>: 'static {
    /// What scripts see.
    type Data: Data;

    /// Converts a value on its way to a script. An error ends the call.
    fn to_script(value: &T) -> Result<Self::Data, Error>;

    /// Converts what a script has given. An error ends the call.
    fn from_script(data: Self::Data) -> Result<T, Error>;
}

/// The [`Mapping`] of a type with `Display` and `FromStr`, such as a UUID or a URL, to a `String`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AsText;

impl<T: Display + FromStr<Err: Display>> Mapping<T> for AsText {
    type Data = String;

    fn to_script(value: &T) -> Result<String, Error> {
        Ok(value.to_string())
    }

    fn from_script(text: String) -> Result<T, Error> {
        const SHOWN_CHARACTERS: usize = 60;
        text.parse().map_err(|cause| {
            let target = std::any::type_name::<T>();
            let shown = crate::term::print::quoted(&format!("{text:.SHOWN_CHARACTERS$}"));
            Error::host(format!("{shown} is not a `{target}`: {cause}"))
        })
    }
}

/// The [`Mapping`] of any `serde` type to a [`Value`](crate::Value), whose CTS type is `Any`.
#[cfg(feature = "serde")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AsValue;

#[cfg(feature = "serde")]
impl<T: serde::Serialize + serde::de::DeserializeOwned> Mapping<T> for AsValue {
    type Data = crate::engine::Value;

    fn to_script(value: &T) -> Result<Self::Data, Error> {
        crate::engine::to_value(value)
    }

    fn from_script(value: Self::Data) -> Result<T, Error> {
        crate::engine::from_value(value)
    }
}

impl<T, M: Mapping<T>> Mapping<Option<T>> for Option<M> {
    type Data = Option<M::Data>;

    fn to_script(value: &Option<T>) -> Result<Self::Data, Error> {
        value.as_ref().map(M::to_script).transpose()
    }

    fn from_script(data: Self::Data) -> Result<Option<T>, Error> {
        data.map(M::from_script).transpose()
    }
}

impl<T, M: Mapping<T>> Mapping<Vec<T>> for Vec<M> {
    type Data = Vec<M::Data>;

    fn to_script(values: &Vec<T>) -> Result<Self::Data, Error> {
        values.iter().map(M::to_script).collect()
    }

    fn from_script(data: Self::Data) -> Result<Vec<T>, Error> {
        data.into_iter().map(M::from_script).collect()
    }
}

/// A `T` that crosses by the [`Mapping`] `M`, for a parameter or a result.
///
/// ```
/// use std::net::IpAddr;
///
/// use ctsc::{AsText, Mapped};
///
/// let mut engine = ctsc::Engine::new();
/// engine.register("is_local", |address: Mapped<IpAddr, AsText>| address.is_loopback())?;
/// let program = engine.compile("net.cts", r#"pub fn main() = is_local("::1")"#)?;
/// assert_eq!(program.instantiate(Default::default())?.call("main", vec![])?, true.into());
/// # Ok::<(), ctsc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mapped<T, M>(T, PhantomData<fn() -> M>);

impl<T, M> Mapped<T, M> {
    /// Wraps a value.
    pub fn new(value: T) -> Self {
        Mapped(value, PhantomData)
    }

    /// Unwraps it.
    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T, M> From<T> for Mapped<T, M> {
    fn from(value: T) -> Self {
        Mapped::new(value)
    }
}

impl<T, M> std::ops::Deref for Mapped<T, M> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: 'static, M: Mapping<T>> Data for Mapped<T, M> {
    const SHAPE: Shape<Self> = Shape::transparent::<M::Data>();

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        let field = writer.field(M::to_script(&self.0)?)?;
        writer.transparent(field)
    }

    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        M::from_script(reader.transparent(value)?).map(Mapped::new)
    }
}
