//! The views by name.

use std::ops::Deref;
use std::str::FromStr;
use std::sync::LazyLock;

use jssp_core::internal::Registry;
use jssp_core::{Instance, RegistrationError, UnknownName};

use super::features::FeatureGroup;
use super::focus::FocusView;
use super::full::FullView;
use super::interface::View;
use super::shop::ShopView;
use crate::handle::stands_for_its_name;

/// The views that come with jssp.
const BUILT_IN: &[&dyn View] = &[&FocusView, &FullView, &ShopView];

static VIEWS: LazyLock<Registry<dyn View>> =
    LazyLock::new(|| Registry::new("view", <dyn View>::name, BUILT_IN.to_vec()));

/// Makes `view` known by its name for the rest of this process.
///
/// # Errors
/// If the name is taken, or has anything but lower-case letters, digits and hyphens.
pub fn register_view(view: impl View) -> Result<(), RegistrationError> {
    VIEWS.register(Box::new(view))
}

/// A view that this process knows. It has the methods of [`View`], and it prints, parses, compares
/// and serialises as the view's name.
#[derive(Clone, Copy)]
pub struct ViewHandle {
    view: &'static dyn View,
    is_built_in: bool,
}

stands_for_its_name!(ViewHandle);

impl ViewHandle {
    pub const FOCUS: Self = Self { view: &FocusView, is_built_in: true };
    pub const FULL: Self = Self { view: &FullView, is_built_in: true };
    pub const SHOP: Self = Self { view: &ShopView, is_built_in: true };

    fn of(view: &'static dyn View) -> Self {
        Self { view, is_built_in: VIEWS.is_built_in(view.name()) }
    }

    /// Every view of this process, with the built-in ones first.
    pub fn all() -> Vec<Self> {
        VIEWS.all().into_iter().map(Self::of).collect()
    }

    /// Whether it comes with jssp, and not from [`register_view`].
    pub fn is_built_in(self) -> bool {
        self.is_built_in
    }

    /// Whether it shows all the constraints of `instance`, and its objective.
    pub fn sees(self, instance: &Instance) -> bool {
        self.sees_real_shops() || instance.is_classic()
    }

    /// The number of features of a node.
    pub fn features(self) -> usize {
        FeatureGroup::total(self.feature_groups())
    }

    /// The name of each feature, in order.
    pub fn feature_names(self) -> Vec<String> {
        self.feature_groups().iter().flat_map(|group| group.names()).collect()
    }
}

impl Deref for ViewHandle {
    type Target = dyn View;

    #[inline]
    fn deref(&self) -> &Self::Target {
        self.view
    }
}

impl FromStr for ViewHandle {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        VIEWS.find(name).map(Self::of)
    }
}
