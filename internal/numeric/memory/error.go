package memory

import (
	"errors"
	"fmt"
	"math"
)

// limit is a number of bytes, with what it follows from unless it is fixed.
type limit struct {
	bytes  int64
	source string
}

var unlimited = limit{bytes: math.MaxInt64}

func (l limit) String() string {
	switch {
	case l.source == "":
		return fmt.Sprintf("%d GiB", l.bytes>>30)
	case l.bytes < 1<<20:
		return fmt.Sprintf("%d bytes, which follows from %s", l.bytes, l.source)
	}
	return fmt.Sprintf("%d MiB, which follows from %s", l.bytes>>20, l.source)
}

// refusal is the error of an allocation that would pass a limit.
type refusal struct {
	predicate string
	limit     limit
}

func (l limit) refusal() error { return &refusal{"passes the memory limit", l} }

func (r *refusal) Error() string { return fmt.Sprintf("%s of %v", r.predicate, r.limit) }

// Refused reports whether err is, or wraps, an error of this package. Another call may not meet it.
func Refused(err error) bool {
	_, ok := errors.AsType[*refusal](err)
	return ok
}

// Reword replaces the words "passes the memory limit" in an error of this package, as a plural subject needs.
func Reword(err error, predicate string) error {
	if r, ok := err.(*refusal); ok {
		return &refusal{predicate, r.limit}
	}
	return err
}
