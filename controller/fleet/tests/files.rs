//! Fleet files: merging defaults, assigning boards to bridges, and errors.

#![allow(clippy::unwrap_used)]

use std::path::Path;

use meshbed_fleet::Fleet;

const HEAD: &str = "controller = 'base.local:7077'\ninterface = 'wlan0'\n";

fn parse(text: &str) -> Result<Fleet, String> {
    Fleet::parse("f.toml", &format!("{HEAD}{text}")).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_same_table(written: &str, expected: &str) {
    assert_eq!(written.parse::<toml::Table>().unwrap(), expected.parse().unwrap());
}

#[test]
fn every_example_loads() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testbeds/fleets");
    let open =
        |entry: std::fs::DirEntry| Fleet::open(&entry.path()).map_err(|error| error.to_string());
    let fleets: Result<Vec<_>, _> = folder.read_dir().unwrap().flatten().map(open).collect();
    assert!(fleets.unwrap().len() >= 3);
}

#[test]
fn a_device_changes_the_defaults_key_by_key_and_false_removes() {
    let fleet = parse(
        "wifi = { channel = 6, ssid = 'a \"b\"' }
         gps = {}
         ina219 = { address = 0x41, battery = { chemistry = 'li-ion', capacity_mah = 100 } }
         [[device]]
         name = 'a'
         interface = 'wlan1'
         wifi.channel = 11
         ina219.battery.cells = 2
         gps = false
         [[device]]
         name = 7
         ssh = 'pi@b'
         wifi = false
         ina219.battery = false",
    )
    .unwrap();
    let [first, second] = [0, 1].map(|place| fleet.devices[place].agent.as_ref().unwrap());
    assert_eq!(first.interface, "wlan1");
    assert!(first.has_radio);
    assert_eq!(fleet.devices[0].ssh, "a");
    assert_same_table(
        &first.configuration,
        "wifi = { channel = 11, ssid = 'a \"b\"' }
         ina219 = { address = 65, battery = { chemistry = 'li-ion', capacity_mah = 100, cells = 2 } }",
    );
    assert_eq!(second.interface, "wlan0");
    assert!(!second.has_radio);
    assert_same_table(&second.configuration, "gps = {}\nina219.address = 65");
}

#[test]
fn each_board_belongs_to_the_bridge_of_its_host() {
    let fleet = parse(
        "espnow.channel = 6
         ina219.shunt_ohms = 1.0
         [[board]]
         name = 'here'
         port = '/dev/ttyACM0'
         [[device]]
         name = 'hub'
         interface = false
         [[device]]
         name = 'pi'
         [[board]]
         name = 3
         port = '/dev/ttyACM0'
         device = 'hub'
         ina219.rate_hz = 20",
    )
    .unwrap();
    assert_eq!(fleet.names(), ["here", "pi", "3"]);
    let local: Vec<_> =
        fleet.bridge.as_ref().unwrap().boards().iter().map(|board| &board.name).collect();
    assert_eq!(local, ["here"]);
    assert_same_table(
        fleet.devices[0].bridge.as_ref().unwrap(),
        "channel = 6
         board = [{ name = '3', port = '/dev/ttyACM0', ina219 = { shunt_ohms = 1.0, rate_hz = 20 } }]",
    );
    assert!(fleet.devices[0].agent.is_none());
    assert!(fleet.devices[1].bridge.is_none());
}

#[test]
fn each_error_is_reported_at_its_line() {
    // The line with the error ends in `#`. DEVICE and BOARD expand to a member called `a`.
    for (text, expected) in [
        ("[wfii] #\nDEVICE", "did you mean `wifi`?"),
        ("[wifi]\nchanel = 1 #\nDEVICE", "did you mean `channel`?"),
        ("[wifi]\nchannel = 99 #\nDEVICE", "no channel 99"),
        ("[wifi]\nchannel = 1\nDEVICE\nwifi.channel = 99 #", "no channel 99"),
        ("[ina219]\nbus = 1\naddress = 40 #\nDEVICE\nina219.bus = 2", "from 0x40 to 0x4F"),
        ("[ina219]\nmax_amperes = 0.1 #\nDEVICE", "calibration"),
        ("DEVICE\n[device.ina219.battery]\ncapacity_mah = 0 #\ninitial_charge = 1", "above 0"),
        ("DEVICE\nina219.battery.chemistry = 'li_ion' #", "did you mean `li-ion`?"),
        ("[gps]\nport = '/dev/serial0' #\nDEVICE\ngps.gpsd = 'a:1'", "left out"),
        ("DEVICE\n[device.daemon.x]\nport = 1\ncommand = [] #", "empty"),
        ("[device] #\nname = 'a'", "double brackets"),
        ("DEVICE\n[[device]] #\nssh = 'b'", "`name` is missing"),
        ("[[device]]\nnmae = 'a' #", "did you mean `name`?"),
        ("[[device]]\nname = 'pi 1' #", "a name has"),
        ("DEVICE\n[[board]]\nname = 'a' #", "`a` is taken"),
        ("DEVICE\nssh = '-v' #", "USER@HOST"),
        ("DEVICE\nssh = 'pi@a:22' #", "ssh://"),
        ("DEVICE\n[[device]]\nname = 'b'\nssh = 'a' #", "has this ssh target already"),
        ("DEVICE\ninterface = 'wlan0 wlan1' #", "not the name of an interface"),
        ("DEVICE\ninterface = false #", "nothing to do"),
        ("[espnow] #\nDEVICE", "nothing in this fleet uses"),
        ("[espnow]\nchannel = 14 #\nBOARD", "1 to 13"),
        ("[espnow]\nboard = [] #\nBOARD", "does not belong"),
        ("[ina219]\nrate_hz = 5 #\nBOARD", "from 10 to 100"),
        ("BOARD\nina219.rate_hz = 5 #", "from 10 to 100"),
        ("BOARD\ndevice = 'hbu' #\n[[device]]\nname = 'hub'", "did you mean `hub`?"),
        ("BOARD\n[[board]]\nname = 'b'\nport = '/dev/ttyACM0' #", "`a` is on this port"),
        ("[[board]]\nname = 'a'\nport = 'COM3' #", "path of a serial port"),
        ("[[device]]\nname = pi #", "in quotes"),
    ] {
        let text = text.replace("DEVICE", "[[device]]\nname = 'a'");
        let text = text.replace("BOARD", "[[board]]\nname = 'a'\nport = '/dev/ttyACM0'");
        let line = HEAD.lines().chain(text.lines()).position(|line| line.ends_with('#')).unwrap();
        let error = parse(&text).unwrap_err();
        assert!(error.starts_with(&format!("f.toml:{}:", line + 1)), "{text}\n{error}");
        assert!(error.contains(expected), "{error}");
    }
    assert!(parse("").unwrap_err().contains("the fleet is empty"));
}

#[test]
fn a_file_beyond_the_limits_is_rejected() {
    let devices =
        |count| String::from_iter((0..count).map(|name| format!("[[device]]\nname = {name}\n")));
    assert!(parse(&devices(4097)).unwrap_err().contains("over 4096 members"));
    let daemon = format!("daemon.x = {{ command = ['{}'], port = 1 }}\n", "x".repeat(10_000));
    assert!(parse(&(daemon.clone() + &devices(10))).is_ok());
    assert!(parse(&(daemon + &devices(1000))).unwrap_err().contains("over 8 MiB"));
    assert!(parse(&format!("wifi{} = 1", ".a".repeat(5000))).unwrap_err().contains("nested"));
}

#[test]
fn the_controller_needs_an_address_that_devices_can_connect_to() {
    let is_local = |address: &str| {
        let text = format!("controller = '{address}'\nboard = [{{ name = 'a', port = '/dev/a' }}]");
        Fleet::parse("f", &text).ok().map(|fleet| fleet.has_local_controller())
    };
    for address in ["a", "a:0", "0.0.0.0:1", "[::]:1", "fd00::1:1", "http://a:1", "10.0.0.256:1"] {
        assert_eq!(is_local(address), None, "{address}");
    }
    let addresses = ["localhost:1", "[::1]:1", "[fd00::1]:1", "base.local:1"];
    assert_eq!(addresses.map(is_local), [true, true, false, false].map(Some));
}
