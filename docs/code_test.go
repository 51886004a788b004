package docs

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/internal/testkit/fixture"
)

func pages(t *testing.T) map[string]string {
	paths, err := filepath.Glob("*.md")
	require.NoError(t, err)
	texts := make(map[string]string)
	for _, path := range append(paths, "../README.md") {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		texts[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return texts
}

// goBlock matches a block of Go, and the block of output that may come right after it.
var goBlock = regexp.MustCompile("(?s)```go\n(.*?)```(?:\\s*```text\n(.*?)```)?")

// squeeze removes comment marks and evens out white space.
func squeeze(text string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(text, "//", " ")), " ")
}

// A block of Go in the manual is either a whole program, which is run here,
// or a quotation from the module's code or tested Examples.
func TestCodeInTheManual(t *testing.T) {
	var sources strings.Builder
	require.NoError(t, filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		text, err := os.ReadFile(path)
		sources.WriteString(squeeze(string(text)))
		return err
	}))
	for page, text := range pages(t) {
		for _, block := range goBlock.FindAllStringSubmatch(text, -1) {
			code, output := block[1], block[2]
			if strings.HasPrefix(code, "package main") {
				require.Equal(t, output, run(t, code), "the output of a program in %s", page)
				continue
			}
			for _, quoted := range []string{code, output} {
				require.True(t, strings.Contains(sources.String(), squeeze(quoted)), "%s quotes what is in no Go file:\n%s", page, quoted)
			}
		}
	}
}

// run builds a program against this module, and runs it in a folder that holds the tutorial's data.
func run(t *testing.T, program string) string {
	folder := t.TempDir()
	source, binary := filepath.Join(folder, "main.go"), filepath.Join(folder, "main.exe")
	require.NoError(t, os.WriteFile(source, []byte(program), 0o644))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "portpirie.csv"), fixture.Bytes(t, "portpirie.csv"), 0o644))
	output, err := exec.Command("go", "build", "-o", binary, source).CombinedOutput()
	require.NoError(t, err, "%s", output)
	cmd := exec.Command(binary)
	cmd.Dir = folder
	output, err = cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

func TestLinksInTheManual(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]+)[#)]`)
	for page, text := range pages(t) {
		for _, m := range link.FindAllStringSubmatch(text, -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(page), m[1]))
			require.NoError(t, err, "a link in %s", page)
		}
	}
}
