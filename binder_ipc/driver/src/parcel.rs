//! Moving a parcel into a receive buffer, with its objects put in the receiver's terms.

use crate::buffer::{Purpose, Room};
use crate::handle::{MemoryGrant, Target};
use crate::node::NodeKey;
use crate::process::Process;
use crate::table::Key;
use crate::{Driver, Host, ProcessKey};
use sys::binder::{Buffer, Failure, FlatObject, Incoming};
use sys::limits::{MESSAGE_BYTES, MESSAGE_OBJECTS};
use sys::{Error, Handle, NodeId, Pid, Result};

const OBJECT_WORDS: usize = size_of::<FlatObject>() / 4;

/// The result of sending a parcel.
pub type Sending<T> = core::result::Result<T, Failure>;

/// A parcel as its sender describes it. None of this has been checked.
#[derive(Clone, Copy, Debug)]
pub struct Parcel {
    /// Passed through.
    pub code: u32,
    /// Passed through.
    pub flags: u32,
    /// The address of the data.
    pub data: usize,
    /// Its length.
    pub words: usize,
    /// The address of the objects' offsets.
    pub offsets: usize,
    /// Their number.
    pub objects: usize,
}

/// A sender and a receiver.
type Ends = (ProcessKey, ProcessKey);

/// An object that its sender may send, and where it lies in the receiver's buffer.
struct Checked {
    offset: u32,
    object: FlatObject,
    target: Target,
}

impl Checked {
    fn end(&self) -> u32 {
        self.offset + size_of::<FlatObject>() as u32
    }
}

#[cold]
fn too_large(words: usize, objects: usize) -> Failure {
    let (needed, available) = if objects > MESSAGE_OBJECTS {
        (objects.saturating_mul(4), 4 * MESSAGE_OBJECTS)
    } else {
        (words.saturating_mul(4), MESSAGE_BYTES)
    };
    let needed = needed.try_into().unwrap_or(u32::MAX);
    Failure { error: Error::TooLarge, needed, available: available as u32 }
}

impl Driver {
    /// Puts all of a parcel in `receiver`'s buffer, or changes nothing. It gives the receiver back too,
    /// which saves looking that up again.
    #[inline(always)]
    pub(crate) fn transfer(
        &mut self,
        host: &mut impl Host,
        (sender, pid): (ProcessKey, Pid),
        receiver: ProcessKey,
        parcel: &Parcel,
        purpose: Purpose,
        queued: bool,
    ) -> Sending<(&mut Process, Incoming)> {
        if parcel.words > MESSAGE_BYTES / 4 || parcel.objects > MESSAGE_OBJECTS {
            return Err(too_large(parcel.words, parcel.objects));
        }
        let Parcel { code, flags, .. } = *parcel;
        let (words, objects) = (parcel.words as u32, parcel.objects as u32);
        let pay = |bytes| host.charge(receiver, bytes);
        let rooms = &mut self.processes[receiver].rooms;
        let vacancy = rooms.find((words, objects), purpose, queued, pid, pay)?;
        let (buffer, layout) = (vacancy.room.address(), Layout::of(&vacancy.room));
        if words > 0 {
            host.copy(sender, parcel.data, receiver, layout.data, 4 * words)?;
        }
        if objects > 0 {
            self.transfer_objects(host, sender, receiver, parcel.offsets, layout)?;
        }
        let process = &mut self.processes[receiver];
        process.rooms.take(vacancy);
        Ok((process, Incoming { code, flags, buffer, words, objects }))
    }

    /// Objects are read from the copy, which no process can change between the two passes.
    #[inline(never)]
    fn transfer_objects(
        &mut self,
        host: &mut impl Host,
        sender: ProcessKey,
        receiver: ProcessKey,
        offsets: usize,
        layout: Layout,
    ) -> Result<()> {
        host.copy(sender, offsets, receiver, layout.offsets, 4 * layout.objects)?;
        // Most parcels have one object, and need no loop.
        let first = self.check(host, (sender, receiver), layout, 0, layout.data)?;
        let has_more = layout.objects > 1;
        if has_more {
            self.check_rest(host, (sender, receiver), layout, first.end())?;
        }
        let pay = |bytes| host.charge(receiver, bytes);
        self.processes[receiver].reserve_handles(layout.objects as usize, pay)?;

        // Nothing below can fail.
        self.pass_on(host, (sender, receiver), first);
        if has_more {
            self.pass_on_rest(host, (sender, receiver), layout);
        }
        Ok(())
    }

    /// Reads an object, which must start at or after `floor`.
    #[inline(always)]
    fn check(
        &self,
        host: &mut impl Host,
        (sender, receiver): Ends,
        layout: Layout,
        index: u32,
        floor: u32,
    ) -> Result<Checked> {
        let offset = layout.object(host, receiver, index);
        let end = offset.saturating_add(size_of::<FlatObject>() as u32);
        if offset < floor || end > layout.offsets || !offset.is_multiple_of(4) {
            return Err(Error::BadObject);
        }
        let object = read_object(host, receiver, offset);
        Ok(Checked { offset, object, target: self.target(sender, object)? })
    }

    #[inline(never)]
    fn check_rest(
        &self,
        host: &mut impl Host,
        ends: Ends,
        layout: Layout,
        floor: u32,
    ) -> Result<()> {
        let check = |floor, index| Ok(self.check(host, ends, layout, index, floor)?.end());
        (1..layout.objects).try_fold(floor, check).map(drop)
    }

    /// Rewrites an object in the receiver's terms.
    #[inline(always)]
    fn pass_on(&mut self, host: &mut impl Host, (sender, receiver): Ends, checked: Checked) {
        let Checked { offset, object, target } = checked;
        if let (FlatObject::LOCAL, Target::Node(node)) = (object.kind, target) {
            self.processes[sender].nodes[node.key].sent += 1;
        }
        let object = self.translate(host, receiver, target, object.flags);
        host.write(receiver, offset, &bytemuck::cast::<_, [u32; OBJECT_WORDS]>(object));
    }

    #[inline(never)]
    fn pass_on_rest(&mut self, host: &mut impl Host, ends: Ends, layout: Layout) {
        for index in 1..layout.objects {
            let checked = self.check(host, ends, layout, index, layout.data);
            self.pass_on(host, ends, checked.expect("the first pass accepted it"));
        }
    }

    /// What `sender` means by an object.
    #[inline(always)]
    fn target(&self, sender: ProcessKey, object: FlatObject) -> Result<Target> {
        let handle = u32::try_from(object.value).map(Handle).map_err(|_| Error::BadHandle);
        match object.kind {
            FlatObject::LOCAL => {
                let node = self.own_node(sender, NodeId(object.value));
                node.map(Target::Node).map_err(|_| Error::BadObject)
            }
            FlatObject::HANDLE => self.held_node(sender, handle?).map(Target::Node),
            FlatObject::MEMORY => {
                let held = self.memory(sender, handle?)?;
                let writable = object.flags & FlatObject::WRITABLE != 0;
                if writable && !held.writable {
                    return Err(Error::PermissionDenied);
                }
                Ok(Target::Memory(MemoryGrant { writable, ..held }))
            }
            _ => Err(Error::BadObject),
        }
    }

    /// What `receiver` is to call `target`, which the parcel holds from now on.
    #[inline(always)]
    fn translate(
        &mut self,
        host: &mut impl Host,
        receiver: ProcessKey,
        target: Target,
        flags: u32,
    ) -> FlatObject {
        let process = &mut self.processes[receiver];
        let (kind, handle) = match target {
            Target::Node(node) if node.pid == process.pid => {
                let own = &mut process.nodes[node.key];
                own.holders += 1;
                let (value, cookie) = (node.id().0, own.cookie);
                return FlatObject { kind: FlatObject::LOCAL, flags, value, cookie };
            }
            Target::Node(node) if self.context_manager == Some(node) => {
                (FlatObject::HANDLE, Handle::CONTEXT_MANAGER)
            }
            Target::Node(_) => (FlatObject::HANDLE, self.hold_in_parcel(host, receiver, target)),
            Target::Memory(_) => (FlatObject::MEMORY, self.hold_in_parcel(host, receiver, target)),
        };
        FlatObject { kind, flags, value: handle.0.into(), cookie: 0 }
    }

    /// Gives back a parcel's room.
    pub fn free_buffer(
        &mut self,
        host: &mut impl Host,
        process: ProcessKey,
        buffer: Buffer,
    ) -> Result<()> {
        self.free(host, process, buffer)?;
        self.dispatch(host, process);
        Ok(())
    }

    /// Frees a room and what it holds. Work that this makes for `owner` is queued, not dispatched: the
    /// thread that frees is often about to take it.
    #[inline(always)]
    pub(crate) fn free(
        &mut self,
        host: &mut impl Host,
        owner: ProcessKey,
        buffer: Buffer,
    ) -> Result<()> {
        let process = &mut self.processes[owner];
        let room = process.rooms.free(buffer).ok_or(Error::BadAddress)?;
        match room.purpose {
            Purpose::Reply => {}
            Purpose::Call(node) => _ = process.release_node(node),
            Purpose::Oneway(node) => {
                process.unpark(node);
                process.release_node(node);
            }
        }
        if room.objects > 0 {
            self.free_objects(host, owner, Layout::of(&room));
        }
        Ok(())
    }

    #[inline(never)]
    fn free_objects(&mut self, host: &mut impl Host, owner: ProcessKey, layout: Layout) {
        for index in 0..layout.objects {
            let offset = layout.object(host, owner, index);
            let FlatObject { kind, value, .. } = read_object(host, owner, offset);
            if kind == FlatObject::LOCAL {
                self.processes[owner].release_node(NodeKey::at(value as u32));
            } else if Handle(value as u32) != Handle::CONTEXT_MANAGER {
                self.release_in_parcel(host, owner, Handle(value as u32));
            }
        }
    }
}

/// Where a parcel's parts are in the receive buffer.
#[derive(Clone, Copy)]
struct Layout {
    data: u32,
    offsets: u32,
    objects: u32,
}

impl Layout {
    fn of(room: &Room) -> Self {
        Self { data: room.offset, offsets: room.offsets(), objects: room.objects }
    }

    /// Where the parcel says that an object is.
    #[inline(always)]
    fn object(self, host: &mut impl Host, process: ProcessKey, index: u32) -> u32 {
        let [offset] = host.read(process, self.offsets + 4 * index);
        self.data.saturating_add(offset)
    }
}

#[inline(always)]
fn read_object(host: &mut impl Host, process: ProcessKey, offset: u32) -> FlatObject {
    bytemuck::cast(host.read::<OBJECT_WORDS>(process, offset))
}
