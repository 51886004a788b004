//go:build !amd64 || purego

package kernel

const noAssembly = "kernel: this build has no assembly"

func bestPath() path { return pureGo }
