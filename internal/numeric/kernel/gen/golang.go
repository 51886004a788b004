package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// golang prints the exported function, its pure-Go twin and its scalar form.
func (k kernel) golang() string {
	signature, args := k.arguments()
	var short, pointers, exprs []string
	names, trim := map[*value]string{}, ""
	twinParams := [][2]string{{"dst", "[]float64"}}
	for _, a := range args {
		exprs = append(exprs, a.expr)
		if a.scalar {
			names[a.value] = a.code
			pointers = append(pointers, a.expr)
			twinParams = append(twinParams, [2]string{a.code, "float64"})
			continue
		}
		names[a.value] = a.code + "[i]"
		pointers = append(pointers, "first("+a.expr+")")
		twinParams = append(twinParams, [2]string{a.code, "[]float64"})
		short = append(short, "len("+a.expr+") < len(dst)")
		trim += fmt.Sprintf("%s = %[1]s[:len(dst)]\n", a.code)
	}

	out := fmt.Sprintf("\n// %s sets dst[i] to %s.\nfunc %[1]s(%[3]s) {\n", k.name, k.doc, signature)
	if len(short) > 0 {
		out += fmt.Sprintf("if %s {\npanic(shortInput)\n}\n", strings.Join(short, " || "))
	}
	out += "switch level {\n"
	for _, set := range instructionSets {
		out += fmt.Sprintf("case %s:\n%s(first(dst), %s, len(dst))\n",
			strings.ToLower(set.name), k.private(set.name), strings.Join(pointers, ", "))
	}
	out += fmt.Sprintf("default:\n%s(dst, %s)\n}\n}\n", k.private("Go"), strings.Join(exprs, ", "))

	var entries []string
	for _, a := range args {
		entries = append(entries, names[a.value])
	}
	body, scalar := fmt.Sprintf("dst[i] = %sOf(%s)", k.name, strings.Join(entries, ", ")), ""
	if k.scalarForm == "" {
		body = statements(k.formula(inputs(args)...), names, nil, "dst[i] = %s")
	} else {
		scalar = k.scalarFunctions()
	}
	return out + fmt.Sprintf("\nfunc %s(%s) {\n%sfor i := range dst {\n%s\n}\n}\n",
		k.private("Go"), parameterList(twinParams), trim, body) + scalar
}

func (k kernel) scalarFunctions() string {
	params := strings.Fields(k.params)
	if len(params) == 1 {
		params[0] = "x"
	}
	var in []*value
	names := map[*value]string{}
	for i, name := range params {
		in = append(in, newInput(name))
		names[in[i]] = name
	}
	head := fmt.Sprintf("\n// %sOf returns %s, with the same bits as [%[1]s].\nfunc %[1]sOf(%[3]s float64) float64 {\n", k.name, k.scalarForm, strings.Join(params, ", "))
	general := branches(k.formula(in...), names, map[condition]bool{}) + "\n}\n"
	if k.ordinary == nil {
		return head + general
	}
	holds, y := k.ordinary(in[0])
	unusual := k.private("Unusual")
	return head + statements(holds, names, nil, "if ordinary := %s; !ordinary {\nreturn "+unusual+"(x)\n}\n") +
		statements(y, names, nil, "return %s") + "\n}\n\nfunc " + unusual + "(x float64) float64 {\n" + general
}

// branches prints the statements that return root, with a branch for each piecewise condition that is not yet taken.
func branches(root *value, names map[*value]string, taken map[condition]bool) string {
	steps, _ := schedule(root, golang, taken)
	for _, s := range slices.Backward(steps) {
		if s.piece != nil {
			defer delete(taken, s.piece)
			taken[s.piece] = true
			first := statements(s.piece, names, nil, "if %s {\n") + branches(root, names, taken) + "\n}\n"
			taken[s.piece] = false
			return first + branches(root, names, taken)
		}
	}
	return statements(root, names, taken, "return %s")
}

// An expression is Go source for a value.
type expression struct {
	text     string
	integer  bool
	compound bool // it needs parentheses beside an operator
}

// longestInline is the length above which an expression gets a variable although it is used once.
const longestInline = 56

// statements prints the computation of root, and then last with the result in place of its verb.
func statements(root *value, names map[*value]string, taken map[condition]bool, last string) string {
	steps, uses := schedule(root, golang, taken)
	exprs := map[*value]expression{}
	var lines []string
	for i, s := range steps {
		if s.kind == input || s.kind == constant {
			exprs[s.value] = expression{text: names[s.value]}
			continue
		}
		infix := !strings.HasPrefix(s.code, "math.") && !strings.Contains(s.code, ",")
		var args []any
		for _, arg := range s.operands {
			args = append(args, operandText(arg, exprs[arg], s.integer, infix || strings.Contains(s.code, "-%")))
		}
		if s.kind == shift {
			args = append(args, s.bits)
		}
		e := expression{fmt.Sprintf(s.code, args...), s.integer, infix && !strings.HasSuffix(s.code, ")")}
		if i < len(steps)-1 && (uses[s.value] > 1 || len(e.text) > longestInline) {
			name := fmt.Sprint("v", len(lines))
			lines = append(lines, name+" := "+e.text)
			e = expression{text: name, integer: e.integer}
		}
		exprs[s.value] = e
	}
	result := steps[len(steps)-1].value
	return strings.Join(append(lines, fmt.Sprintf(last, operandText(result, exprs[result], false, false))), "\n")
}

// operandText is the source of v as an integer or as a float.
func operandText(v *value, e expression, integer, besideOperator bool) string {
	switch {
	case v.kind == constant:
		return literal(v.bits, integer)
	case integer && !e.integer:
		return "math.Float64bits(" + e.text + ")"
	case !integer && e.integer:
		return "math.Float64frombits(" + e.text + ")"
	case e.compound && besideOperator:
		return "(" + e.text + ")"
	}
	return e.text
}

func literal(bits uint64, integer bool) string {
	switch x := math.Float64frombits(bits); {
	case integer:
		return fmt.Sprintf("%#x", bits)
	case math.IsNaN(x), math.IsInf(x, 0), bits == signBit:
		return fmt.Sprintf("math.Float64frombits(%#x)", bits)
	default:
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
}
