// Plain indexing and loops for our kernels on the CPU. Warp's own compiler takes this in.
//
// Warp lets any index be negative and any array be strided, and packs a range so that its step is
// never known to be 1. Our kernels need none of that, and run about twice as fast without it.
// So they keep two rules: no index is negative, and an array's last axis is contiguous. In Warp's
// debug mode, each access checks both.
namespace wp {

template <typename T> inline T* plain_element(const array_t<T>& array, long long bytes, int axis, int i)
{
    assert(array.ndim == axis + 1 && array.strides[axis] == sizeof(T));
    assert(0 <= i && i < array.shape[axis]);
    return reinterpret_cast<T*>(reinterpret_cast<char*>(array.data) + bytes) + i;
}

template <typename T> inline long long plain_offset(const array_t<T>& array, int axis, int i)
{
    assert(0 <= i && i < array.shape[axis]);
    return static_cast<long long>(i) * array.strides[axis];
}

// These are more special than Warp's templates, and so take their place.
template <typename T> inline T* address(const array_t<T>& array, int i)
{
    return plain_element(array, 0, 0, i);
}

template <typename T> inline T* address(const array_t<T>& array, int i, int j)
{
    return plain_element(array, plain_offset(array, 0, i), 1, j);
}

template <typename T> inline T* address(const array_t<T>& array, int i, int j, int k)
{
    return plain_element(array, plain_offset(array, 0, i) + plain_offset(array, 1, j), 2, k);
}

template <typename T> inline void array_store(const array_t<T>& array, int i, T value)
{
    *address(array, i) = value;
}

template <typename T> inline void array_store(const array_t<T>& array, int i, int j, T value)
{
    *address(array, i, j) = value;
}

template <typename T> inline void array_store(const array_t<T>& array, int i, int j, int k, T value)
{
    *address(array, i, j, k) = value;
}

// Too large to be packed into registers, so the compiler sees each field by itself.
struct plain_range_t {
    long long next, end, step;
};

inline plain_range_t plain_range(int start, int end, int step) { return { start, end, step }; }
inline plain_range_t plain_range(int start, int end) { return { start, end, 1 }; }
inline plain_range_t plain_range(int end) { return { 0, end, 1 }; }

inline bool iter_cmp(const plain_range_t& range)
{
    return range.step > 0 ? range.next < range.end : range.next > range.end;
}

inline int iter_next(plain_range_t& range)
{
    range.next += range.step;
    return static_cast<int>(range.next - range.step);
}

}  // namespace wp

#define range_t plain_range_t
#define range plain_range
