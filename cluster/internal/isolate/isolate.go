// Package isolate runs tests in a network namespace that has only loopback, since Prism listens on every interface.
package isolate

import (
	"fmt"
	"os"
)

// Enter returns only in a process that is isolated. Otherwise it runs the program again in a new
// namespace and exits as that does. Where there are no namespaces, it says so and exits with success.
func Enter() {
	code, err := enter()
	if err != nil {
		fmt.Fprintln(os.Stderr, "SKIPPED: these tests need a network namespace of their own:", err)
		os.Exit(0)
	} else if code != inside {
		os.Exit(code)
	}
}

// inside is no exit code: the process is the isolated one.
const inside = -2
