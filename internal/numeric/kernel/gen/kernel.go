package main

import (
	"fmt"
	"strings"
)

// A kernel describes an elementwise function.
type kernel struct {
	name string
	doc  string // continues "Name sets dst[i] to "

	// params names the parameters after dst. The names s, t and u are scalars, others are slices;
	// the suffix [4] makes a pointer to four of them.
	params  string
	formula func(in ...*value) *value

	// ordinary, if set, is a cheaper formula that has the same bits wherever its condition holds.
	ordinary func(x *value) (condition, *value)

	// scalarForm, if set, asks for a function NameOf of numbers, and says what it returns.
	scalarForm string
}

// An argument is a slice or a number that a formula reads.
type argument struct {
	*value        // an input
	expr   string // in the exported Go function
	scalar bool
}

// arguments returns the Go parameter list of the kernel and what its formula reads.
func (k kernel) arguments() (signature string, args []argument) {
	params := [][2]string{{"dst", "[]float64"}}
	for _, param := range strings.Fields(k.params) {
		name, four := strings.CutSuffix(param, "[4]")
		scalar, typ := name == "s" || name == "t" || name == "u", "[]float64"
		if scalar {
			typ = "float64"
		}
		if four {
			typ = "*[4]" + typ
			for i := range 4 {
				args = append(args, argument{newInput(fmt.Sprint(name, i)), fmt.Sprintf("%s[%d]", name, i), scalar})
			}
		} else {
			args = append(args, argument{newInput(name), name, scalar})
		}
		params = append(params, [2]string{name, typ})
	}
	return parameterList(params), args
}

// parameterList joins names and types, giving a run of equal types once.
func parameterList(params [][2]string) string {
	list := make([]string, len(params))
	for i, p := range params {
		list[i] = p[0]
		if i+1 == len(params) || params[i+1][1] != p[1] {
			list[i] += " " + p[1]
		}
	}
	return strings.Join(list, ", ")
}

func newInput(name string) *value { return &value{kind: input, code: name} }

func inputs(args []argument) (in []*value) {
	for _, a := range args {
		in = append(in, a.value)
	}
	return in
}

// private is the name of an unexported function that belongs to the kernel.
func (k kernel) private(suffix string) string {
	return strings.ToLower(k.name[:1]) + k.name[1:] + suffix
}

func unary(f func(a *value) *value) func(...*value) *value {
	return func(in ...*value) *value { return f(in[0]) }
}

func binary(f func(a, b *value) *value) func(...*value) *value {
	return func(in ...*value) *value { return f(in[0], in[1]) }
}

func ternary(f func(a, b, c *value) *value) func(...*value) *value {
	return func(in ...*value) *value { return f(in[0], in[1], in[2]) }
}

// transcendental describes a function of one number; text has a verb for that number.
func transcendental(name, text string, f func(x *value) *value) kernel {
	return kernel{name: name, params: "a", doc: fmt.Sprintf(text, "a[i]"), formula: unary(f), scalarForm: fmt.Sprintf(text, "x")}
}

func (k kernel) withOrdinary(f func(x *value) (condition, *value)) kernel {
	k.ordinary = f
	return k
}
