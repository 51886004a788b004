package expr

import (
	"math"
	"reflect"

	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// checkInteger fails if y, the float64 reading of one of Gorgonia's operations,
// differs from what that operation gives in the type dtype. Integers differ in
// two ways: their division truncates, and their arithmetic wraps around.
func checkInteger(dtype tensor.Dtype, divides bool, y *ir.Node) {
	zero := reflect.Zero(dtype.Type)
	if !zero.CanInt() && !zero.CanUint() {
		return
	}
	if divides {
		ir.Fail("", "its operands have type %v, and integer division cannot be compiled; make them float64, or use graph.Div", dtype)
	}
	if !y.Static { // the inputs of a program are reals, whatever their type
		return
	}
	values, err := ir.EvalContext(y.Graph.Context(), y, nil)
	if err != nil {
		ir.Interrupt(y.Graph.Context().Err())
		ir.Fail("", "%v", err)
	}
	lower, upper := 0.0, math.Ldexp(1, dtype.Bits())
	if zero.CanInt() {
		lower, upper = -upper/2, upper/2
	}
	for _, v := range values {
		if v < lower || v >= upper || v != math.Trunc(v) {
			ir.Fail("", "its result %v does not fit the type %v; make the operands float64", v, dtype)
		}
	}
}
