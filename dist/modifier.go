package dist

import (
	"slices"
	"strings"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// A modifier makes a density out of another. Its call has the arguments of that other, followed by its own.

// modified returns the call that made density, which the named modifier is about to change.
func modified(name string, density *graph.Node) *family.Call {
	c := family.Of(density)
	switch {
	case density == nil:
		ir.Fail(name, "density is nil")
	case c == nil && density.Op() != nil && density.Op().String() == "dist.Mixture":
		ir.Fail(name, "the components of the mixture must be uncensored densities of one x, either all discrete or none: "+
			"one density whose x has length 1 on the last axis, or a Stack of them along that axis")
	case c == nil:
		ir.Fail(name, "density must be the very node that a density of package dist returned, as in %s(Poisson(x, lambda), …)",
			strings.TrimPrefix(name, "dist."))
	case c.Rank() > 0:
		ir.Fail(name, "density is %s of a vector or a matrix, but must be that of one number", c.Name)
	case c.Support == family.Circular:
		ir.Fail(name, "density is %s of an angle, but must be that of a number on the line", c.Name)
	}
	return c
}

// uncensored is [modified] for a modifier of the distribution itself.
func uncensored(name string, density *graph.Node) *family.Call {
	c := modified(name, density)
	if slices.ContainsFunc(c.Args, family.Argument.IsIndicator) {
		ir.Fail(name, "density is %s, but censoring must come last: apply it to the result", c.Name)
	}
	return c
}

// nodeOf returns the log-density of a call, and records that call.
func nodeOf(c *family.Call) *graph.Node {
	return family.Record(family.Apply(c.Name, c.LogDensity, c.Args), func() *family.Call { return c })
}

// These describe values that a modifier passes to [evaluate].
var (
	subjectArg = scalar("x", unchecked)
	// densityArg is the log-density that is modified, or one of its tails.
	densityArg = scalar("density", unchecked)
)
