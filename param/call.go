package param

import (
	"errors"
	"fmt"
	"slices"

	"github.com/paramcook/paramcook/internal/numbers"
)

var errTooLarge = fmt.Errorf("the value would have more than the limit of %d entries", maxEntries)

// call reads the arguments of a constructor. It keeps the first error, after
// which its methods return harmless values.
type call struct {
	name  string
	args  []any // those before the options
	opts  []Option
	batch []int
	err   error
}

// newCall checks that opts are Shape or among allowed.
func newCall(name string, args []any, opts []Option, allowed ...string) *call {
	c := &call{name: name, args: args, opts: slices.Clone(opts)}
	allowed = append([]string{optShape}, allowed...)
	for i, o := range opts {
		if !slices.Contains(allowed, o.name) {
			c.failf("%v does not apply; the options are %s", o, list(allowed))
		} else if slices.ContainsFunc(opts[:i], func(p Option) bool { return p.name == o.name }) {
			c.failf("%s is given twice", o.name)
		}
	}
	shape, _ := c.option(optShape)
	if slices.ContainsFunc(shape.dims, func(d int) bool { return d < 1 }) {
		c.failf("%v must have every axis at least 1", shape)
	} else if c.fits(shape.dims) {
		c.batch = shape.dims
	}
	return c
}

// newScalarCall is newCall for a scalar set, whose Shape may follow from its bounds and options.
func newScalarCall(name string, bounds []bound, opts []Option, allowed ...string) *call {
	var args []any
	length := 0
	for _, b := range bounds {
		args = append(args, b)
		if b.isSlice {
			length = max(length, len(b.values))
		}
	}
	for _, o := range opts {
		if len(o.values) > 1 {
			length = max(length, len(o.values))
		}
	}
	c := newCall(name, args, opts, allowed...)
	if _, given := c.option(optShape); !given && length > 0 {
		c.batch = []int{length}
	}
	return c
}

func (c *call) String() string {
	args := slices.Clone(c.args)
	for _, o := range c.opts {
		args = append(args, o)
	}
	return c.name + "(" + list(args) + ")"
}

func (c *call) failf(format string, args ...any) {
	if c.err == nil {
		c.err = errors.New(c.name + ": " + fmt.Sprintf(format, args...))
	}
}

func (c *call) option(name string) (Option, bool) {
	if i := slices.IndexFunc(c.opts, func(o Option) bool { return o.name == name }); i >= 0 {
		return c.opts[i], true
	}
	return Option{}, false
}

// fits checks that an array of that shape is within the limit, without overflow.
func (c *call) fits(shape []int) bool {
	room := maxEntries
	for _, d := range shape {
		room /= d
	}
	if room == 0 {
		c.failf("%v: its shape is %s", errTooLarge, numbers.FormatShape(shape))
	}
	return room > 0
}

// dim checks the dim of a set whose elements have about that length on each of their axes.
func (c *call) dim(dim, atLeast, axes int) int {
	if dim < atLeast {
		c.failf("dim is %d, and must be at least %d", dim, atLeast)
	} else if c.fits(slices.Concat(c.batch, slices.Repeat([]int{dim}, axes))) {
		return dim
	}
	return atLeast
}

// table checks that values are finite, and that there is one of them or one of the given counts.
func (c *call) table(what string, values []float64, counts ...int) table {
	counts = slices.Compact(append([]int{1}, counts...))
	if !slices.Contains(counts, len(values)) {
		want := fmt.Sprint(counts[len(counts)-1])
		if len(counts) > 1 {
			want = list(counts[:len(counts)-1]) + " or " + want
		}
		c.failf("%s has %d values, and must have %s", what, len(values), want)
		return table{1}
	}
	c.require(what, values, finite, "finite")
	return values
}

func (c *call) require(what string, values []float64, holds func(float64) bool, requirement string) {
	if i := slices.IndexFunc(values, func(v float64) bool { return !holds(v) }); i >= 0 {
		c.failf("%s%s is %v, and must be %s", what, position(len(values), i), values[i], requirement)
	}
}

// position writes the index i into a list, unless that is all there is.
func position(length, i int) string {
	if length == 1 {
		return ""
	}
	return fmt.Sprintf("[%d]", i)
}

// count returns the number of scalars, vectors or matrices.
func (c *call) count() int { return numbers.Count(c.batch) }

func (c *call) loc() table {
	if o, given := c.option(optLoc); given {
		return c.table(optLoc, o.values, c.count())
	}
	return table{0}
}

// factor reads a Scale or Radius, with one value or one of the given counts.
func (c *call) factor(name string, counts ...int) table {
	o, given := c.option(name)
	if !given {
		return table{1}
	}
	t := c.table(name, o.values, counts...)
	c.require(name, t, func(v float64) bool { return v > 0 }, "positive")
	return t
}

func (c *call) scale() table  { return c.factor(optScale, c.count()) }
func (c *call) radius() table { return c.factor(optRadius, c.count()) }

func (c *call) interval(lowerBound, upperBound bound) (lower, upper table) {
	lower = c.table("the lower bound", lowerBound.values, c.count())
	upper = c.table("the upper bound", upperBound.values, c.count())
	w := widths(lower, upper)
	for i := range w {
		if !(w[i] > 0) {
			c.failf("the lower bound%s is %v, and must be below the upper bound %v", position(len(w), i), lower.at(i), upper.at(i))
		}
	}
	c.require("the distance between the bounds", w, finite, "finite")
	return lower, upper
}
