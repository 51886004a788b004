package plan

import (
	"fmt"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Planning ends by [ir.Interrupt], at any error and when its context is done.

const (
	// termTime is the time that a pass spends on a term, in cheap operations.
	termTime = 64
	// termWords is about the memory that a term and its instruction take until the plan is made, in float64s.
	termWords = 48
	// The memory is checked each time that there are termsPerCheck more terms.
	termsPerCheck = 1 << 16
	// maxDepth is the longest chain of operations on rows. Passes follow one by recursion, with
	// up to 2 KB of stack for each link, and Go ends the process at a stack of over 512 MiB.
	maxDepth = 200_000
	// linkWords is the memory for each link while that stack is doubled, in float64s.
	linkWords = 768
)

// poll counts the work on one term, and interrupts the planning if its context has been found done.
func (c *code) poll() {
	if c.pace.Stopped(termTime) {
		ir.Interrupt(c.ctx.Err())
	}
}

// checkGrowth interrupts the planning unless there is room for one more term, of the given depth.
func (c *code) checkGrowth(depth int32) {
	if depth > maxDepth {
		ir.Interrupt(fmt.Errorf("each row takes a chain of over %d operations, which is the limit; write a recursion with Scan", maxDepth))
	}
	c.deepest = max(c.deepest, depth)
	if len(c.terms)%termsPerCheck != 0 {
		return
	}
	if err := memory.Check(c.ctx, len(c.terms)*termWords+int(c.deepest)*linkWords, 1); err != nil {
		ir.Interrupt(fmt.Errorf("a plan of over %d operations %w", len(c.terms), err))
	}
}
