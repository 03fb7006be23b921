//! SUMO's floating car data as a table.

use crate::reading::*;

const XML: &str = r#"<fcd-export>
<timestep time="0"><vehicle id="bus" x="100" y="50" speed="10"/><person id="a" x="20" y="5"/></timestep>
<timestep time="1"><vehicle id="bus" x="110" y="50" speed="10">
  <person id="a" x="110" y="50"/><person id="b" x="110" y="50"/></vehicle></timestep>
<timestep time="2"/>
<timestep time="3"><vehicle id="bus" x="400" y="50" speed="10"/></timestep>
</fcd-export>"#;

const TABLE: &str = "\
timestep_time;vehicle_id;vehicle_speed;vehicle_x;vehicle_y;person_id;person_x;person_y
0.00;bus;10;100;50;;;
0.00;;;;;a;20;5
1.00;bus;10;110;50;a;110;50
1.00;bus;10;110;50;b;110;50
2.00;;;;;;;
3.00;bus;10;400;50;;;
";

#[test]
fn the_table_gives_the_same_nodes_as_the_xml() {
    assert_eq!(ids(&read(TABLE)), ["bus", "a", "b"]);
    assert_eq!(read(TABLE).nodes, read(XML).nodes);
}

#[test]
fn a_table_of_persons_alone_is_read() {
    let trace = read("timestep_time;person_id;person_x;person_y\n0;a;20;5\n1;a;22;5\n");
    assert_at(&trace, "a", 0.5, [21.0, 5.0, 0.0]);
}

#[test]
fn degrees_are_recognised_by_the_speeds() {
    let header = "timestep_time;vehicle_id;vehicle_speed;vehicle_x;vehicle_y";
    let trace = read(format!("{header}\n0;a;11;11;48\n10;a;11;11;48.001\n"));
    assert_at(&trace, "a", 10.0, [0.0, 111.19, 0.0]);
}

#[test]
fn containers_are_reported() {
    let trace = read(TABLE.replace("person_y", "person_y;container_id"));
    assert_warns(&trace, "not what these columns name: `container_id`");
}
