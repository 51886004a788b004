//go:build !linux && !darwin && !windows

package memory

func readPhysicalLimit() limit { return unlimited }
