//go:build !linux

package memory

// Limits on mapped memory are read on Linux only.

func addressLimit() limit { return unlimited }

func dataLimit() limit { return unlimited }

func readMapped() (all, data int64) { return 0, 0 }
