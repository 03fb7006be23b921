//! Runs the spool's disk I/O on its own thread.
//!
//! One sync can take seconds on an SD card, and the uplink's thread must answer clock probes at
//! once. So the uplink queues jobs here and never waits for them. After each job the worker
//! sends the batches that are ready, which means that a record is sent only after its sync.

use std::sync::mpsc;
use std::thread::JoinHandle;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::{AgentMessage, Record};
use tokio::sync::mpsc::{UnboundedSender, WeakUnboundedSender};
use tokio::sync::watch;

use super::Spool;
use crate::catch_panic;

type Job = Box<dyn FnOnce(&mut Uploader) + Send>;

/// The uplink's handle on its spool. Jobs run in the order in which they were submitted.
pub(crate) struct SpoolWorker {
    executor: Executor,
    progress: watch::Receiver<Progress>,
    submitted_jobs: u64,
    submitted_records: u64,
}

enum Executor {
    /// A spool in memory never blocks, so each agent of a large local fleet saves a thread.
    Inline(Uploader),
    Thread {
        jobs: mpsc::Sender<Job>,
        _thread: JoinOnDrop,
    },
}

/// Waits for the queued jobs, so that the folder is complete and unlocked once an uplink is dropped.
/// It must be dropped after the sender of the jobs.
struct JoinOnDrop(Option<JoinHandle<()>>);

/// The worker's state after its latest job.
#[derive(Debug, Clone, Copy, Default)]
struct Progress {
    finished_jobs: u64,
    /// The total number of records that jobs have passed to the spool.
    received_records: u64,
    unacknowledged_records: u64,
    has_records_in_memory: bool,
}

/// The spool, and the stream that its records are sent on.
struct Uploader {
    spool: Spool,
    /// Weak, so that the stream closes as soon as the uplink drops its sender.
    stream: Option<WeakUnboundedSender<AgentMessage>>,
    received_records: u64,
    progress: watch::Sender<Progress>,
}

impl SpoolWorker {
    pub fn start(spool: Spool) -> std::io::Result<Self> {
        let (sender, progress) = watch::channel(Progress {
            unacknowledged_records: spool.records(),
            ..Progress::default()
        });
        let is_on_disk = spool.folder.is_some();
        let mut uploader = Uploader { spool, stream: None, received_records: 0, progress: sender };
        let executor = if is_on_disk {
            let (jobs, queue) = mpsc::channel();
            let thread = std::thread::Builder::new()
                .name("spool".into())
                .spawn(move || queue.into_iter().for_each(|job| uploader.run(job)))?;
            Executor::Thread { jobs, _thread: JoinOnDrop(Some(thread)) }
        } else {
            Executor::Inline(uploader)
        };
        Ok(Self { executor, progress, submitted_jobs: 0, submitted_records: 0 })
    }

    /// Queues a call of the spool.
    pub fn submit(&mut self, job: impl FnOnce(&mut Spool) + Send + 'static) {
        self.dispatch(Box::new(|uploader| job(&mut uploader.spool)));
    }

    pub fn append(&mut self, run: u64, node: u32, records: Vec<Record>) {
        self.submitted_records += records.len() as u64;
        self.dispatch(Box::new(move |uploader| {
            uploader.received_records += records.len() as u64;
            uploader.spool.append(run, node, records);
        }));
    }

    /// Sends a reply on `stream`, after adding the backlog and the state of the disk to it.
    pub fn report(&mut self, mut reply: Reply, stream: &UnboundedSender<AgentMessage>) {
        let stream = stream.downgrade();
        self.submit(move |spool| {
            let (status, finding) = match &mut reply {
                Reply::Status(status) => (Some(status), spool.examine(false)),
                Reply::Examined(examined) => {
                    let finding = spool.examine(true);
                    examined.findings.extend(finding.clone());
                    (examined.status.as_mut(), finding)
                }
                _ => (None, None),
            };
            if let Some(status) = status {
                status.backlog_records = spool.records();
                status.spool = finding;
            }
            if let Some(stream) = stream.upgrade() {
                let _ = stream.send(AgentMessage { body: Some(reply) });
            }
        });
    }

    /// Sends all unacknowledged records, and later ones, on a new stream.
    pub fn use_stream(&mut self, stream: &UnboundedSender<AgentMessage>) {
        let stream = stream.downgrade();
        self.dispatch(Box::new(|uploader| {
            uploader.stream = Some(stream);
            uploader.spool.rewind();
        }));
    }

    /// The number of unacknowledged records, including those that are still queued for the disk.
    pub fn records(&self) -> u64 {
        let progress = self.progress.borrow();
        progress.unacknowledged_records + (self.submitted_records - progress.received_records)
    }

    /// Whether any records are only in memory. Call [`Self::flush`] first.
    pub fn has_records_in_memory(&self) -> bool {
        self.progress.borrow().has_records_in_memory
    }

    /// Waits until every job submitted so far has finished.
    pub async fn flush(&mut self) {
        let submitted = self.submitted_jobs;
        let finished = self.progress.wait_for(|progress| progress.finished_jobs >= submitted).await;
        assert!(finished.is_ok(), "{THREAD_DIED}");
    }

    fn dispatch(&mut self, job: Job) {
        self.submitted_jobs += 1;
        match &mut self.executor {
            Executor::Inline(uploader) => uploader.run(job),
            Executor::Thread { jobs, .. } => assert!(jobs.send(job).is_ok(), "{THREAD_DIED}"),
        }
    }
}

/// With no spool, no record can be delivered, so the agent ends and its service restarts it.
const THREAD_DIED: &str = "the spool's thread panicked again while it was reporting a panic";

impl Uploader {
    fn run(&mut self, job: Job) {
        let outcome = catch_panic("the spool", || {
            job(self);
            self.upload();
        });
        if let Err(panic) = outcome {
            self.spool.fail_unfinished(&panic.to_string());
            self.upload();
        }
        self.progress.send_modify(|progress| {
            progress.finished_jobs += 1;
            progress.received_records = self.received_records;
            progress.unacknowledged_records = self.spool.records();
            progress.has_records_in_memory = self.spool.has_records_in_memory();
        });
    }

    fn upload(&mut self) {
        let Some(stream) = self.stream.as_ref().and_then(WeakUnboundedSender::upgrade) else {
            return;
        };
        while let Some(batch) = self.spool.next_batch() {
            // If the stream has broken, the next stream sends the batch again.
            let _ = stream.send(AgentMessage { body: Some(batch) });
        }
    }
}

impl Drop for JoinOnDrop {
    fn drop(&mut self) {
        if self.0.take().is_some_and(|thread| thread.join().is_err()) {
            tracing::error!("{THREAD_DIED}");
        }
    }
}
