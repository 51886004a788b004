package paramtree

import (
	"strconv"
	"strings"
)

// Tree is param.Nodes or param.Values.
type Tree[T any] interface {
	Len() int
	Names() []string
	At(i int) T
}

// Flatten returns the leaves of a tree and their paths, in the order of its Layout.
func Flatten[T Tree[T]](tree T) (leaves []T, paths []string) {
	var walk func(t T, path string)
	walk = func(t T, path string) {
		if t.Len() == 0 {
			leaves, paths = append(leaves, t), append(paths, path)
		}
		names := t.Names()
		for i := range t.Len() {
			walk(t.At(i), Join(path, Step(names, i)))
		}
	}
	walk(tree, "")
	return leaves, paths
}

// Step returns the path of part i of a tuple, whose names are nil if it has none.
func Step(names []string, i int) string {
	if names == nil {
		return "[" + strconv.Itoa(i) + "]"
	}
	return names[i]
}

// Join returns the path of inner within outer.
func Join(outer, inner string) string {
	if outer == "" || inner == "" || strings.HasPrefix(inner, "[") {
		return outer + inner
	}
	return outer + "." + inner
}
