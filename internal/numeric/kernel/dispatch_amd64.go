//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func bestPath() path {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return pureGo
	case !x.HasAVX512F || !x.HasAVX512DQ || !x.HasAVX512VL || !x.HasBMI2:
		return avx2
	}
	return avx512
}
