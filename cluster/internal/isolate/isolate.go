// Package isolate runs tests in a network namespace that has only loopback, since Prism listens on every interface.
package isolate

import (
	"fmt"
	"os"
)

// Enter returns only in a process that is isolated. Otherwise it runs the program again in a new namespace and
// exits as that does. Where there are no namespaces, it says so and exits: with a failure if CI is set, or else with success.
func Enter() {
	const problem = "these tests need a network namespace of their own:"
	code, err := enter()
	switch {
	case err != nil && os.Getenv("CI") != "":
		fmt.Fprintln(os.Stderr, "FAIL:", problem, err)
		os.Exit(1)
	case err != nil:
		fmt.Fprintln(os.Stderr, "SKIPPED:", problem, err)
		os.Exit(0)
	case code != inside:
		os.Exit(code)
	}
}

// inside is no exit code: the process is the isolated one.
const inside = -2
