//! A board's node whose serial port hangs, and whose thread panics.

use std::sync::{Mutex, mpsc};

use meshbed_proto::{BoardSetup, Examine, NodePlan, Resumption, Start};
use tokio::sync::mpsc::unbounded_channel;
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use super::*;
use crate::mock_controller::{HANG_TIMEOUT, MockController};
use crate::port::Port;

fn node_on(port: Port, controller: &MockController) -> BoardNode {
    let device = Device::new("a".into(), port, BoardSetup::default());
    let mut node = BoardNode::new(device, Destination::local(&controller.address()).unwrap());
    node.connection.connect(Hello { name: "a".into(), ..Hello::default() }).unwrap();
    node
}

/// Runs `node` on its own thread. `at_shutdown` is called there once the sender is dropped.
fn spawn(node: BoardNode, at_shutdown: fn()) -> (oneshot::Sender<()>, JoinHandle<Result<()>>) {
    let (stop, stopped) = oneshot::channel();
    let shutdown = async move {
        let _ = stopped.await;
        at_shutdown();
    };
    (stop, tokio::task::spawn_blocking(|| node.run_until(shutdown)))
}

#[tokio::test]
async fn the_controller_is_answered_while_opening_the_port_blocks() {
    let mut controller = MockController::listen();
    let (notify, mut opening) = unbounded_channel();
    let (release, released) = mpsc::channel::<()>();
    let released = Mutex::new(released);
    let port = Port::with_opener("port".into(), move |_| {
        let _ = notify.send(());
        let _ = released.lock().unwrap().recv();
        Err("unplugged".into())
    });
    let (stop, thread) = spawn(node_on(port, &controller), || ());
    controller.accept().await;
    tokio::time::timeout(HANG_TIMEOUT, opening.recv()).await.unwrap();

    controller.send(Order::Examine(Examine { request: 3 }));
    assert!(matches!(controller.receive().await, Reply::Examined(Examined { request: 3, .. })));
    drop((release, stop));
    thread.await.unwrap().unwrap();
}

#[tokio::test]
async fn a_panic_on_a_boards_thread_fails_its_run_with_the_message() {
    let mut controller = MockController::listen();
    let mut node = node_on(Port::new(controller.folder().join("no-port")), &controller);
    let mut run = Run::new(NodePlan { run: 7, duration_us: u64::MAX, ..NodePlan::default() });
    let start = Start { run: 7, resumption: Some(Resumption::default()), ..Start::default() };
    run.start(start, &mut node.device);
    node.run = Some(run);
    let (stop, thread) = spawn(node, || panic!("a defect"));
    controller.accept().await;

    drop(stop);
    let expected = "the bridge panicked: a defect";
    assert_eq!(controller.receive_finished().await.unwrap(), expected);
    assert_eq!(thread.await.unwrap().unwrap_err().to_string(), expected);
}
