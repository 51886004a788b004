package docs

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/paramcook/paramcook/"

// layers lists every package, from the top. A package may import those of the
// rows below its own, and those that match the same pattern as it does. As for
// the go command, "a/..." matches a and all beneath it.
var layers = [][]string{
	{"bench/...", "docs/...", "examples/..."},
	{"internal/testkit/..."},
	{"dataset/parquet", "dataset/xlsx"},
	{"dataset", "formula", "infer/chart"},
	{"dataset/internal/..."},
	{"infer"},
	{"infer/internal/...", "param/paramtest"},
	{"internal/layout", "internal/display/..."},
	{"dist"},
	{"internal/family"},
	{"param"},
	{"functions", "internal/paramtree"},
	{"internal/mapparts"},
	{"optim"},
	{"graph"},
	{"internal/compiler/expr"},
	{"internal/compiler/program"},
	{"internal/compiler/plan"},
	{"internal/compiler/ir/...", "internal/numbers", "internal/decimalmark"},
	{"internal/numeric/..."},
}

func matches(pattern, name string) bool {
	root, isTree := strings.CutSuffix(pattern, "/...")
	return name == root || isTree && strings.HasPrefix(name, root+"/")
}

// layerOf returns the row of layers that lists a package, or -1, and the pattern that does.
func layerOf(name string) (row int, pattern string) {
	for row, patterns := range layers {
		if i := slices.IndexFunc(patterns, func(p string) bool { return matches(p, name) }); i >= 0 {
			return row, patterns[i]
		}
	}
	return -1, ""
}

// pkg is what go list says of a package, without its tests.
type pkg struct {
	ImportPath, Dir        string
	GoFiles, Imports, Deps []string
}

// packages returns those of the module, by their paths within it.
func packages(t *testing.T) map[string]pkg {
	output, err := exec.Command("go", "list", "-json=ImportPath,Dir,GoFiles,Imports,Deps", module+"...").Output()
	require.NoError(t, err)
	all := make(map[string]pkg)
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var p pkg
		require.NoError(t, decoder.Decode(&p))
		all[strings.TrimPrefix(p.ImportPath, module)] = p
	}
	require.Contains(t, all, "infer")
	return all
}

func TestImportsPointDown(t *testing.T) {
	for name, p := range packages(t) {
		row, pattern := layerOf(name)
		assert.NotEqual(t, -1, row, "%s is in no layer", name)
		for _, path := range p.Imports {
			imported, ours := strings.CutPrefix(path, module)
			if !ours {
				continue
			}
			importedRow, _ := layerOf(imported)
			assert.True(t, importedRow > row || matches(pattern, imported), "%s imports %s, which is not below it", name, imported)
			assert.True(t, name != "optim" || matches("internal/numeric/...", imported), "optim imports %s", imported)
		}
	}
}

func TestFittingNeedsNoHeavyModule(t *testing.T) {
	all := packages(t)
	for _, name := range []string{"dataset", "formula", "infer", "dist", "param", "functions", "optim", "graph"} {
		for _, dep := range all[name].Deps {
			for _, heavy := range []string{"gonum.org/v1/plot", "progressbar", "testify", "parquet", "klauspost", "brotli", "lz4", "excelize"} {
				assert.NotContains(t, dep, heavy, "%s depends on it", name)
			}
		}
	}
}

// To touch Gorgonia's insides is to define operations or nodes for it, or to read its unexported fields.
func TestOnlyTheBridgeTouchesGorgoniasInsides(t *testing.T) {
	defining := []string{"NewUniqueNode", "WithOp", "WithChildren", "ApplyOp", "ApplyOpWithName"}
	reading := []string{"FieldByName", "FieldByIndex", "NewAt", "UnsafePointer", "UnsafeAddr"}
	touching := make(map[string]bool)
	for name, p := range packages(t) {
		if slices.Contains(p.Imports, "github.com/chewxy/hm") { // Gorgonia's type system
			touching[name] = true
		}
		if !slices.Contains(p.Deps, "gorgonia.org/gorgonia") {
			continue
		}
		for _, file := range p.GoFiles {
			syntax, err := parser.ParseFile(token.NewFileSet(), filepath.Join(p.Dir, file), nil, parser.SkipObjectResolution)
			require.NoError(t, err)
			for n := range ast.Preorder(syntax) {
				if s, ok := n.(*ast.SelectorExpr); ok && (slices.Contains(defining, s.Sel.Name) || slices.Contains(reading, s.Sel.Name)) {
					touching[name] = true
				}
			}
		}
	}
	assert.Equal(t, map[string]bool{"internal/compiler/expr": true}, touching)
}
