//! The memory of an object made by this copy of the library, and the C functions that reach it.

use crate::abi::{self, Message, Node, NodeClass, Responder};
use crate::{Object, Parcel, Reader, object};
use alloc::boxed::Box;
use core::alloc::Layout;
use core::ptr::{self, NonNull};
use core::sync::atomic::Ordering;

/// What every [`Local`] starts with, whatever its type.
#[repr(C)]
struct Head {
    node: Node,
    object: NonNull<dyn Object>,
    layout: Layout,
}

#[repr(C)]
struct Local<T> {
    head: Head,
    object: T,
}

/// Its address tells this copy's nodes from another's.
static CLASS: NodeClass =
    NodeClass { size: size_of::<NodeClass>(), transact, drop: drop_object, free };

/// Moves `object` to the heap, behind a node with one strong count.
pub(crate) fn allocate<T: Object>(object: T) -> NonNull<Node> {
    let node = Node { class: &CLASS, strong: 1.into(), weak: 1.into(), id: 0.into() };
    let head = Head { node, object: NonNull::<T>::dangling(), layout: Layout::new::<Local<T>>() };
    let local = Box::into_raw(Box::new(Local { head, object }));
    // SAFETY: `local` has just been allocated, and nobody else has it.
    unsafe {
        (*local).head.object = NonNull::new_unchecked(&raw mut (*local).object);
        NonNull::new_unchecked(local.cast())
    }
}

/// The object behind `node`, unless another copy of the library made it.
///
/// # Safety
/// The node must have a strong count for `'a`.
#[inline]
pub(crate) unsafe fn object<'a>(node: NonNull<Node>) -> Option<&'a dyn Object> {
    // SAFETY: the node is alive, and one of this class is the start of a `Head`.
    unsafe {
        ptr::eq(node.as_ref().class, &CLASS).then(|| node.cast::<Head>().as_ref().object.as_ref())
    }
}

unsafe extern "C" fn transact(node: NonNull<Node>, request: &Message, to: NonNull<Responder>) {
    // SAFETY: the caller keeps the node alive and the request valid until the answer.
    let (object, mut data) =
        unsafe { (node.cast::<Head>().as_ref().object.as_ref(), Reader::lent(request)) };
    let mut reply = Parcel::new();
    let mut flags = 0;
    if let Err(error) = object::dispatch(object, request.code, &mut data, &mut reply) {
        object::log_refusal(&{ error });
        reply.clear();
        reply.write_words(&bytemuck::cast::<_, [u32; 3]>(error.outcome()));
        flags = abi::FAILURE;
    }
    // SAFETY: `reply` outlives the call, and neither `object` nor `data` is used again.
    unsafe { (to.as_ref().answer)(to, &reply.lend(0, flags)) }
}

unsafe extern "C" fn drop_object(node: NonNull<Node>) {
    // SAFETY: the last strong count has gone, but its weak count still keeps the memory.
    let head = unsafe { node.cast::<Head>().as_ref() };
    if let (id @ 1.., Ok(transport)) = (head.node.id.load(Ordering::Relaxed), abi::transport()) {
        // SAFETY: the transport holds a strong count while any other process knows the id.
        unsafe { (transport.retire)(id) };
    }
    // SAFETY: without a strong count nobody can reach the object, and this runs once.
    unsafe { head.object.drop_in_place() }
}

unsafe extern "C" fn free(node: NonNull<Node>) {
    // SAFETY: the last weak count has gone, and `allocate` recorded the box's layout.
    unsafe { alloc::alloc::dealloc(node.as_ptr().cast(), node.cast::<Head>().as_ref().layout) }
}
