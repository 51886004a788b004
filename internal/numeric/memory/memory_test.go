package memory

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const mebibyte = 1 << 17 // in entries

func TestABudgetCountsWhatIsAlive(t *testing.T) {
	ctx := WithLimit(t.Context(), 10<<20)
	kept, err := Floats(ctx, 6*mebibyte)
	require.NoError(t, err)
	for range 10 { // each is garbage before the next
		_, err := Floats(ctx, 3*mebibyte)
		require.NoError(t, err)
	}
	_, err = Floats(ctx, 5*mebibyte)
	assert.EqualError(t, err, "passes the memory limit of 10 MiB, which follows from the limit set for this call")
	assert.True(t, Refused(fmt.Errorf("a vector %w", err)))
	assert.False(t, Refused(context.Canceled))
	assert.Error(t, Check(ctx, 5, mebibyte))
	assert.NoError(t, Check(ctx, 4, mebibyte))
	assert.NoError(t, Check(ctx, 4, mebibyte), "Check charges nothing")
	assert.NoError(t, Check(WithLimit(ctx, 10<<20), 5, mebibyte), "another budget is apart")
	runtime.KeepAlive(kept)
	assert.NoError(t, Check(ctx, 10, mebibyte))
}

func TestOneMatrixTakesAQuarter(t *testing.T) {
	assert.EqualError(t, CheckMatrix(t.Context(), math.MaxInt, math.MaxInt), "passes the memory limit of 2 GiB")
	assert.ErrorContains(t, CheckMatrix(WithLimit(t.Context(), 8<<20), 3, mebibyte), "limit of 2 MiB")
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(1 << 30))
	assert.NoError(t, CheckMatrix(t.Context(), 256, mebibyte))
	assert.EqualError(t, Reword(CheckMatrix(t.Context(), 257, mebibyte), "pass the limit"),
		"pass the limit of 256 MiB, which follows from GOMEMLIMIT")
}

func TestWhatTheProcessHoldsCounts(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(256 << 20))
	held := make([]float64, 150*mebibyte)
	assert.ErrorContains(t, Check(t.Context(), 150, mebibyte), "GOMEMLIMIT")
	runtime.KeepAlive(held)
	assert.NoError(t, Check(t.Context(), 150, mebibyte))
	assert.Zero(t, underWay.Load())
}

func TestFreePiecesOfTheHeapAreTrustedInPart(t *testing.T) {
	const gigabyte = 1 << 30
	assert.True(t, canMap(5*gigabyte, 8*gigabyte, 2*gigabyte, 0))
	assert.False(t, canMap(6*gigabyte, 8*gigabyte, 2*gigabyte, 0))
	assert.True(t, canMap(2*gigabyte, 8*gigabyte, 7*gigabyte, 5*gigabyte))
	assert.False(t, canMap(3*gigabyte, 8*gigabyte, 7*gigabyte, 5*gigabyte))
}
