package formula

import (
	"cmp"
	"go/ast"
	"go/token"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/param"
)

var constants = map[string]float64{"Pi": math.Pi, "Inf": math.Inf(1), "true": 1, "false": 0}

// parts returns every tuple and leaf in p, by its path.
func parts(p param.Nodes) map[string]param.Nodes {
	all := make(map[string]param.Nodes)
	var walk func(path string, p param.Nodes)
	walk = func(path string, p param.Nodes) {
		if path != "" {
			all[path] = p
		}
		names := p.Names()
		for i := range p.Len() {
			walk(layout.Join(path, layout.Step(names, i)), p.At(i))
		}
	}
	if p.Names() == nil {
		walk("value", p)
	} else {
		walk("", p)
	}
	return all
}

// path returns what e spells if that is a name, such as a, "a b", a.b or a[0], and the first part of it.
// An index belongs to a name only after a tuple.
func (b *builder) path(e ast.Expr) (path, first string, ok bool) {
	switch e := e.(type) {
	case *ast.Ident:
		return b.spelling(e), b.spelling(e), true
	case *ast.BasicLit:
		path, err := strconv.Unquote(e.Value)
		return path, path, err == nil
	case *ast.SelectorExpr:
		path, first, ok = b.path(e.X)
		return path + "." + b.spelling(e.Sel), first, ok
	case *ast.IndexExpr:
		if i, isLiteral := e.Index.(*ast.BasicLit); isLiteral && i.Kind == token.INT && !slices.Contains(b.commas, e.Lbrack) {
			path, first, ok = b.path(e.X)
			_, isLocal := b.locals[first]
			return path + "[" + i.Value + "]", first, ok && !isLocal && b.params[path].Len() > 0
		}
	}
	return "", "", false
}

// named returns the value of e, if e is a name.
func (b *builder) named(e ast.Expr) (value, bool) {
	name, first, ok := b.path(e)
	if !ok {
		return value{}, false
	}
	if v, isLocal := b.locals[name]; isLocal {
		if b.unused != nil && b.spelling(b.unused) == name {
			b.unused = nil
		}
		return v, true
	}
	columns := b.columns.Names()
	for _, name := range []string{name, first} {
		if _, isParam := b.params[name]; isParam && slices.Contains(columns, name) {
			b.fail(e.Pos(), "%s is both a parameter and a column; rename one of them", name)
		}
	}
	p, isParam := b.params[name]
	number, isConstant := constants[name]
	switch {
	case isParam && p.Len() > 0:
		b.fail(e.Pos(), "%s is a tuple; use one of its parts, such as %s", name, layout.Join(name, layout.Step(p.Names(), 0)))
	case isParam:
		return b.input(p.Node()), true
	case slices.Contains(columns, name):
		return b.input(b.columns.Get(name)), true
	case !isConstant:
		known := b.names()
		for constant := range constants {
			if strings.EqualFold(strings.TrimPrefix(name, "math."), constant) {
				name, known = constant, append(known, constant)
			}
		}
		b.fail(e.Pos(), "unknown name %s; %s", b.quote(e), nearest(name, known))
	}
	return value{number: number}, true
}

// names lists the columns, definitions and parameters.
func (b *builder) names() []string {
	return slices.Concat(b.columns.Names(), slices.Collect(maps.Keys(b.locals)), slices.Collect(maps.Keys(b.params)))
}

// nearest says which few of the known names, of which there must be some, are most like name.
func nearest(name string, known []string) string {
	const shown = 3
	distances := make(map[string]int)
	for _, k := range known {
		distances[k] = editDistance([]rune(strings.ToLower(name)), []rune(strings.ToLower(k)))
	}
	known = slices.SortedFunc(maps.Keys(distances), func(a, b string) int { return cmp.Or(distances[a]-distances[b], cmp.Compare(a, b)) })
	if len(known) == 1 {
		return "the nearest is " + known[0]
	}
	return "the nearest are " + strings.Join(known[:min(len(known), shown)], ", ")
}

// editDistance returns Levenshtein's: the fewest insertions, deletions and replacements that turn a into b.
func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
