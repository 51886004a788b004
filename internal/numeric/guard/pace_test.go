package guard

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPiecesCoverTheRangeUntilTheContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	pace := NewPace(ctx)
	src := slices.Repeat([]float64{1, 2, 3}, piece)
	dst := make([]float64, len(src)-1)
	Copy(&pace, dst, src)
	assert.True(t, slices.Equal(src[:len(dst)], dst))

	covered := 0
	for _, to := range pace.Pieces(10 * piece) {
		covered = to
		cancel()
	}
	assert.Equal(t, piece, covered)
	assert.True(t, pace.Stopped(0))
}
