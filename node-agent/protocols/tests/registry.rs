//! The built-in registry, and registries that extend it.

#![allow(clippy::unwrap_used)]

use meshbed_olsr::OlsrFamily;
use meshbed_olsr::mpr::{self, Coverage, Selector};
use meshbed_olsr::settings::catalog::{HELLO_INTERVAL, HELLO_VALIDITY, MPR_SELECTOR};
use meshbed_protocols::{BUILT_IN, InstallError, install, is_customized, registry};
use meshbed_routing::settings::{Fallback, Kind, Parameter};
use meshbed_routing::*;

struct Everyone;

impl Selector for Everyone {
    fn select(&self, coverage: &mut Coverage) {
        (0..coverage.candidates().len()).for_each(|index| coverage.choose(index));
    }
}

parameters! { PARAMETERS:
    SHARE = "everyone_share", Kind::Number(0.0, 1.0), Fallback::Number(1.0), "A share.",
        with MPR_SELECTOR => "everyone";
}

const fn selector(name: &'static str) -> mpr::Registration {
    mpr::Registration::new(name, "Chooses all neighbours.", |_, _| Box::new(Everyone))
}

static EVERYONE: mpr::Registration =
    selector("everyone").with_parameters(PARAMETERS).with_needs(Needs::BATTERY);
static BASE: &[&Registry] = &[&BUILT_IN];
const EXTENSION: Registry = Registry::EMPTY.including(BASE);
static EXTENDED: Registry = EXTENSION.with_parts(&[&EVERYONE]);

#[test]
fn the_built_in_registry_is_valid() {
    assert_eq!(BUILT_IN.check(), Ok(()));
}

/// An agent of release 0.1 rejects any other parameter, unless plans leave it out.
#[test]
fn every_parameter_added_to_olsr_after_the_first_release_is_marked_with_since() {
    let parameters = BUILT_IN.settings("olsr").unwrap().declared_parameters();
    let unmarked = parameters.iter().filter(|parameter| parameter.since.is_none());
    assert_eq!(
        unmarked.count(),
        101,
        "end the new parameter's declaration with `, since \"VERSION\"`"
    );
}

#[test]
fn a_registered_part_can_be_chosen_and_brings_its_parameters_and_needs() {
    let mut settings = EXTENDED.settings("olsrv2").unwrap();
    let is_in_use = |settings: &Settings| settings.parameters().any(|used| used.name == SHARE.name);
    assert!(!is_in_use(&settings));
    assert_eq!(settings.needs(), Needs::NOTHING);

    settings.set_text("mpr_selector", "everyone").unwrap();
    assert!(is_in_use(&settings));
    assert_eq!(settings.needs(), Needs::BATTERY);
    assert_eq!(settings.part::<Box<dyn Selector>>().unwrap().name, "everyone");

    let error = settings.set_text("mpr_selector", "nobody").unwrap_err();
    assert_eq!(error.remedy, "use one of greedy, prune, sstb, topsis, cost, everyone");
    assert!(BUILT_IN.settings("olsr").unwrap().set_text("mpr_selector", "everyone").is_err());
}

#[test]
fn names_that_are_in_use_are_rejected() {
    static SECOND_OLSR: Preset = Preset::new("olsr", "", &OlsrFamily);
    static WITH_SECOND_OLSR: Registry = EXTENSION.with_presets(&[&SECOND_OLSR]);
    assert_eq!(WITH_SECOND_OLSR.check(), Err(RegistryError::PresetName("olsr")));

    static EXTERNAL: Preset = Preset::new("external", "", &OlsrFamily);
    static WITH_EXTERNAL: Registry = EXTENSION.with_presets(&[&EXTERNAL]);
    assert_eq!(WITH_EXTERNAL.check(), Err(RegistryError::PresetName("external")));

    static SECOND_GREEDY: mpr::Registration = selector("greedy");
    static WITH_SECOND_GREEDY: Registry = EXTENSION.with_parts(&[&SECOND_GREEDY]);
    assert_eq!(WITH_SECOND_GREEDY.check(), Err(RegistryError::PartName("greedy")));

    static SECOND_MTU: Parameter = Parameter::new("mtu", Kind::Flag, Fallback::Flag(true), "");
    static CLASHING: mpr::Registration = selector("clashing").with_parameters(&[&SECOND_MTU]);
    static WITH_SECOND_MTU: Registry = EXTENSION.with_parts(&[&CLASHING]);
    assert_eq!(WITH_SECOND_MTU.check(), Err(RegistryError::ParameterName("mtu")));
}

/// A protocol whose packets use this UDP port.
struct OnPort<const PORT: u16>;

impl<const PORT: u16> Protocol for OnPort<PORT> {
    fn parameters(&self) -> Vec<&'static Parameter> {
        Vec::new()
    }
    fn wire_format(&self, _: &Settings) -> &'static WireFormat {
        const { &WireFormat::new("squatter", PORT) }
    }
    fn start(&self, _: &Settings, _: &Identity, _: Instant) -> Box<dyn Router> {
        unreachable!("checking a registry starts no protocol")
    }
}

#[test]
fn a_second_format_on_one_port_is_rejected() {
    static PRESET: Preset = Preset::new("squatter", "", &OnPort::<698>);
    static REGISTRY: Registry = EXTENSION.with_presets(&[&PRESET]);
    assert_eq!(REGISTRY.check(), Err(RegistryError::Port(698)));
}

#[test]
fn a_format_on_the_port_of_the_flows_cannot_be_installed() {
    static PRESET: Preset = Preset::new("squatter", "", &OnPort::<9770>);
    static REGISTRY: Registry = EXTENSION.with_presets(&[&PRESET]);
    assert_eq!(install(&REGISTRY), Err(RegistryError::DataPort("squatter").into()));
}

#[test]
fn defaults_that_do_not_work_together_are_rejected() {
    static PRESET: Preset = Preset::new("forgetful", "", &OlsrFamily).with_defaults(&[
        (&HELLO_INTERVAL, Fallback::Number(2.0)),
        (&HELLO_VALIDITY, Fallback::Number(1.0)),
    ]);
    static REGISTRY: Registry = EXTENSION.with_presets(&[&PRESET]);
    let Err(RegistryError::Defaults { preset, error }) = REGISTRY.check() else {
        panic!("the defaults were accepted");
    };
    assert_eq!(preset, "forgetful");
    assert_eq!(error.parameter, "hello_validity");
}

/// The only test here that touches the process's registry.
#[test]
fn a_process_installs_one_registry_that_includes_the_default_preset() {
    assert_eq!(install(&Registry::EMPTY), Err(InstallError::NoDefaultPreset));
    assert_eq!(install(&EXTENDED), Ok(()));
    assert!(is_customized());
    assert!(registry().choices(&MPR_SELECTOR).contains(&"everyone"));
    assert_eq!(install(&BUILT_IN), Err(InstallError::TooLate));
}
