"""A binary heap of items, with the least key on top."""

from jaxalb.core.kernel_types import Double, Doubles, Ints, Ref, func, struct


@struct
class Heap:
    count: int
    keys: Doubles
    items: Ints


@func
def push(heap: Ref[Heap], key: Double, item: int) -> None:
    """Add an item. There must be room for it."""
    hole = int(heap.count)
    heap.count += 1
    while hole > 0:
        parent = (hole - 1) // 2
        if heap.keys[parent] <= key:
            break
        heap.keys[hole] = heap.keys[parent]
        heap.items[hole] = heap.items[parent]
        hole = parent
    heap.keys[hole] = key
    heap.items[hole] = item


@func
def pop(heap: Ref[Heap]) -> int:
    """Remove the item with the least key, and return it."""
    top = heap.items[0]
    heap.count -= 1
    key = heap.keys[heap.count]
    item = heap.items[heap.count]
    hole = int(0)
    while 2 * hole + 1 < heap.count:
        child = 2 * hole + 1
        if child + 1 < heap.count and heap.keys[child + 1] < heap.keys[child]:
            child += 1
        if key <= heap.keys[child]:
            break
        heap.keys[hole] = heap.keys[child]
        heap.items[hole] = heap.items[child]
        hole = child
    heap.keys[hole] = key
    heap.items[hole] = item
    return top
