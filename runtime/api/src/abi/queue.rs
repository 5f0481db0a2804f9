//! What a looper does next. A task may run any code when it is dropped, so none is dropped here,
//! under the looper's lock: those that leave the queue are returned.

use super::{Ticket, Uptime};
use alloc::{collections::BTreeMap, vec::Vec};

/// Tasks in order of time, and then of posting.
#[derive(Debug)]
pub struct Queue<T> {
    tasks: BTreeMap<Ticket, (u64, T)>,
    idle_tasks: Vec<T>,
    serial: u64,
    /// The idle tasks have had their turn since the last task ran.
    idled: bool,
    quitting: bool,
}

/// What to do.
#[derive(Debug, PartialEq, Eq)]
pub enum Next<T> {
    /// Run this.
    Run(T),
    /// Run these, which waited for there to be nothing else.
    Idle(Vec<T>),
    /// Sleep until then, or until the queue changes.
    Sleep(Uptime),
    /// Return.
    Quit,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Queue<T> {
    /// An empty queue.
    pub const fn new() -> Self {
        Self {
            tasks: BTreeMap::new(),
            idle_tasks: Vec::new(),
            serial: 0,
            idled: false,
            quitting: false,
        }
    }

    /// Adds a task, unless the looper has been told to quit.
    pub fn post(&mut self, owner: u64, due: Uptime, task: T) -> Result<Ticket, T> {
        if self.quitting {
            return Err(task);
        }
        self.serial += 1;
        let ticket = Ticket { due, serial: self.serial };
        self.tasks.insert(ticket, (owner, task));
        Ok(ticket)
    }

    /// Adds a task for the next time that none is due.
    pub fn when_idle(&mut self, task: T) {
        self.idle_tasks.push(task);
    }

    /// The thread has done work that did not pass through the queue, so idle tasks get a turn.
    pub fn note_work(&mut self) {
        self.idled = false;
    }

    /// Takes out one task.
    pub fn remove(&mut self, ticket: Ticket) -> Option<T> {
        self.tasks.remove(&ticket).map(|(_, task)| task)
    }

    /// Takes out an owner's tasks.
    pub fn remove_all(&mut self, owner: u64) -> Vec<T> {
        self.extract(|_, of| of == owner)
    }

    /// Refuses new tasks, and takes out all but those that are due by `keep_until`.
    pub fn quit(&mut self, keep_until: Option<Uptime>) -> Vec<T> {
        self.quitting = true;
        self.extract(|ticket, _| keep_until.is_none_or(|until| ticket.due > until))
    }

    fn extract(&mut self, chosen: impl Fn(&Ticket, u64) -> bool) -> Vec<T> {
        let removed = self.tasks.extract_if(.., |ticket, (owner, _)| chosen(ticket, *owner));
        removed.map(|(_, (_, task))| task).collect()
    }

    /// Decides what the looper does `now`.
    pub fn next(&mut self, now: impl Fn() -> Uptime) -> Next<T> {
        let due = match self.tasks.first_entry() {
            Some(first) if first.key().due <= now() => {
                self.idled = false;
                return Next::Run(first.remove().1);
            }
            Some(first) => first.key().due,
            None if self.quitting => return Next::Quit,
            None => Uptime::NEVER,
        };
        if core::mem::replace(&mut self.idled, true) || self.idle_tasks.is_empty() {
            return Next::Sleep(due);
        }
        Next::Idle(core::mem::take(&mut self.idle_tasks))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec;

    /// Each task's owner is its first letter.
    fn queue(tasks: &[(u64, &'static str)]) -> Queue<&'static str> {
        let mut queue = Queue::new();
        for &(due, name) in tasks {
            queue.post(name.as_bytes()[0].into(), Uptime(due), name).unwrap();
        }
        queue
    }

    #[test]
    fn tasks_run_by_time_and_then_in_order_of_posting() {
        let mut queue = queue(&[(9, "late"), (5, "z"), (5, "a"), (1, "early")]);
        let steps = [(); 4].map(|()| queue.next(|| Uptime(8)));
        assert_eq!(
            steps,
            [Next::Run("early"), Next::Run("z"), Next::Run("a"), Next::Sleep(Uptime(9))]
        );
    }

    #[test]
    fn tasks_are_removed_by_ticket_or_by_owner() {
        let mut queue = queue(&[(1, "a1"), (2, "b"), (3, "a2")]);
        let ticket = queue.post(0, Uptime(0), "c").unwrap();
        assert_eq!((queue.remove(ticket), queue.remove(ticket)), (Some("c"), None));
        assert_eq!(queue.remove_all(b'a'.into()), ["a1", "a2"]);
        assert_eq!(queue.next(|| Uptime(9)), Next::Run("b"));
    }

    #[test]
    fn idle_tasks_get_one_turn_between_tasks() {
        let mut queue = queue(&[(0, "now"), (5, "later")]);
        queue.when_idle("idle");
        assert_eq!(queue.next(|| Uptime(0)), Next::Run("now"));
        assert_eq!(queue.next(|| Uptime(0)), Next::Idle(vec!["idle"]));
        queue.when_idle("again");
        assert_eq!(queue.next(|| Uptime(0)), Next::Sleep(Uptime(5)));
        assert_eq!(queue.next(|| Uptime(5)), Next::Run("later"));
        assert_eq!(queue.next(|| Uptime(5)), Next::Idle(vec!["again"]));
    }

    #[test]
    fn quitting_safely_keeps_what_is_due() {
        let tasks = [(1, "due"), (9, "not yet")];
        assert_eq!(queue(&tasks).quit(None), ["due", "not yet"]);
        let mut queue = queue(&tasks);
        assert_eq!(queue.quit(Some(Uptime(5))), ["not yet"]);
        assert_eq!(queue.post(0, Uptime(0), "refused"), Err("refused"));
        assert_eq!([(); 2].map(|()| queue.next(|| Uptime(5))), [Next::Run("due"), Next::Quit]);
    }
}
