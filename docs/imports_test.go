package docs

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const module = "github.com/paramcook/paramcook/"

func dependencies(t *testing.T, pkg string) []string {
	output, err := exec.Command("go", "list", "-f", `{{join .Deps " "}}`, module+pkg).Output()
	require.NoError(t, err)
	return strings.Fields(string(output))
}

func TestImportsPointOneWay(t *testing.T) {
	layers := []string{"dataset", "infer", "dist", "param", "functions", "optim", "graph",
		"internal/compiler/expr", "internal/compiler/program", "internal/compiler/plan", "internal/compiler/ir", "internal/numeric/kernel"}
	for i, pkg := range layers {
		for _, dep := range dependencies(t, pkg) {
			name, ours := strings.CutPrefix(dep, module)
			require.False(t, ours && (pkg == "optim" || slices.Contains(layers[:i], name)), "%s imports %s", pkg, name)
			for _, heavy := range []string{"gonum.org/v1/plot", "progressbar", "testify"} {
				require.NotContains(t, dep, heavy, "%s imports it", pkg)
			}
		}
	}
}
