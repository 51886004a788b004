package main

// assemblePrefetch adds a function that touches each cache line of a slice, and up to three beyond it, which cannot fault.
func assemblePrefetch(file *asmFile) {
	const line, lines = 8, 4 // elements; lines in a step
	f := file.function("prefetch", "(a *float64, n int)", instructionSets[0])
	a := f.Load(f.Param("a"), f.GP64())
	f.rewind()
	f.while(1, "lines", func() {
		for i := range lines {
			f.PREFETCHT0(f.address(a, i))
		}
		f.advance(lines * line)
	})
	f.RET()
}
