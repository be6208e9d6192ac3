// Generic code, and a construct that cannot be split.
package p

type box[T any] struct{ value T }

func (b *box[T]) swap(v T) (old T) {
	old, b.value = b.value, v
	return old
}

func add[M ~map[K]V, K comparable, V ~int](m M, k K) { m[k]++ }

func first[A ~[]int | ~[2]int](a A) int {
	go func() { a[0] = 1 }()
	return a[1]
}

type setter[T any] interface {
	*T
	set()
}

func fresh[T any, P setter[T]]() { P(new(T)).set() }
