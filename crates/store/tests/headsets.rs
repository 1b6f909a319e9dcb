use attune_store::headsets::Settings;

#[test]
fn version_1_opens() {
    let settings: Settings = serde_json::from_str(include_str!("fixtures/headset-settings-1.json")).unwrap();
    let wiring = [Some("C3"), Some("C4"), None, Some("Ch4")].map(|place| place.map(String::from));
    let expected = Settings {
        last_headset: Some("ganglion".into()),
        extra_electrode: None,
        wirings: [("ganglion".into(), wiring.into())].into(),
        link_delays_ms: [("muse".into(), 40.0)].into(),
    };
    assert_eq!(settings, expected);
}
