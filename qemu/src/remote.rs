//! Channels of a [`Session`](crate::Session) for threads other than the one that drives it.

use crate::Received;
use link::Channel;
use std::collections::BTreeMap;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::ops::RangeInclusive;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};

/// They are taken in turn, so that what is late for one tap does not reach the next.
const CHANNELS: RangeInclusive<u8> = 16..=255;

/// What a tap can have the session send.
pub(crate) enum Request {
    Run(String),
    Terminal { columns: u16 },
    Input(Vec<u8>),
    Close,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct TapId(u64);

/// Takes a channel's news, and says whether it wants more. It is dropped when the channel closes.
type Listener = Box<dyn FnMut(Received) -> bool + Send>;

enum Post {
    Open(Listener),
    Request(Request),
}

/// Opens channels from any thread.
#[derive(Clone)]
pub struct Remote {
    posts: Sender<(TapId, Post)>,
    bell: Arc<PipeWriter>,
}

impl Remote {
    pub(crate) fn open(&self, listener: impl FnMut(Received) -> bool + Send + 'static) -> Tap {
        static OPENED: AtomicU64 = AtomicU64::new(0);
        let id = TapId(OPENED.fetch_add(1, Ordering::Relaxed));
        self.post(id, Post::Open(Box::new(listener)));
        Tap { id, remote: self.clone() }
    }

    fn post(&self, id: TapId, post: Post) {
        // If the session has ended, there is nobody to tell; if the pipe is full, it has been rung.
        if self.posts.send((id, post)).is_ok() {
            let _ = (&*self.bell).write(&[0]);
        }
    }
}

/// One channel. Dropping it ends what runs there.
pub(crate) struct Tap {
    id: TapId,
    remote: Remote,
}

impl Tap {
    pub fn send(&self, request: Request) {
        self.remote.post(self.id, Post::Request(request));
    }
}

impl Drop for Tap {
    fn drop(&mut self) {
        self.send(Request::Close);
    }
}

/// The session's end.
pub(crate) struct Switchboard {
    remote: Remote,
    posts: Receiver<(TapId, Post)>,
    bell: PipeReader,
    taps: BTreeMap<Channel, (TapId, Option<Listener>)>,
    last_opened: u8,
}

impl Switchboard {
    pub fn new() -> io::Result<Self> {
        let ((bell, pull), (sender, posts)) = (io::pipe()?, mpsc::channel());
        rustix::io::ioctl_fionbio(&pull, true)?;
        let remote = Remote { posts: sender, bell: Arc::new(pull) };
        Ok(Self { remote, posts, bell, taps: BTreeMap::new(), last_opened: 0 })
    }

    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    /// Readable when there are requests.
    pub fn bell(&self) -> BorrowedFd<'_> {
        self.bell.as_fd()
    }

    /// To be called when the bell has rung.
    pub fn take_requests(&mut self) -> Vec<(Channel, Request)> {
        let _ = self.bell.read(&mut [0; 4096]);
        let mut requests = Vec::new();
        while let Ok((id, post)) = self.posts.try_recv() {
            let open = self.taps.iter().find(|(_, tap)| tap.0 == id).map(|(&channel, _)| channel);
            match (post, open) {
                (Post::Open(listener), _) => self.open(id, listener),
                (Post::Request(request), Some(channel)) => {
                    if matches!(request, Request::Close) {
                        self.taps.remove(&channel);
                    }
                    requests.push((channel, request));
                }
                (Post::Request(_), None) => {}
            }
        }
        requests
    }

    fn open(&mut self, id: TapId, listener: Listener) {
        let later = CHANNELS.filter(|&number| number > self.last_opened);
        let free = later.chain(CHANNELS).map(Channel).find(|it| !self.taps.contains_key(it));
        if let Some(channel) = free {
            self.last_opened = channel.0;
            self.taps.insert(channel, (id, Some(listener)));
        }
    }

    /// Hands on what is for a tap, and returns anything else.
    pub fn route(&mut self, news: Received) -> Option<Received> {
        let channel = match news {
            Received::Output(channel, ..) | Received::Wants(channel, _) => channel,
            Received::Ended(channel, _) => channel,
            Received::Readable => return Some(news),
        };
        if !CHANNELS.contains(&channel.0) {
            return Some(news);
        }
        if let Some((_, listener)) = self.taps.get_mut(&channel)
            && listener.as_mut().is_some_and(|listen| !listen(news))
        {
            *listener = None;
        }
        None
    }

    pub fn disconnect_all(&mut self) {
        self.taps.clear();
    }
}
