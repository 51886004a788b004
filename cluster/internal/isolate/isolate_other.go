//go:build !linux

package isolate

import "errors"

func enter() (int, error) { return 0, errors.New("only Linux has them") }
