package ir

import "fmt"

// Error reports the misuse of an operation.
type Error struct {
	Op     string // the operation, with the shapes of its operands where they matter
	Reason string // the requirement that was not met
}

// Error returns the operation and the reason.
func (e *Error) Error() string {
	if e.Op == "" {
		return e.Reason
	}
	return e.Op + ": " + e.Reason
}

// Fail panics with an [*Error] about op.
func Fail(op, format string, args ...any) {
	panic(&Error{Op: op, Reason: fmt.Sprintf(format, args...)})
}

// fail leaves naming the operation to the caller, which knows the user's word for it.
func fail(format string, args ...any) { Fail("", format, args...) }

// Try runs build and returns the [*Error] that it panics with, if any.
// Other panics pass through.
func Try(build func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Error:
			err = r
		default:
			panic(r)
		}
	}()
	build()
	return nil
}
