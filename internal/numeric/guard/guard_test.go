package guard

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAwaitLeavesWorkThatIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	v, err := Await(ctx, func() (int, error) { return 1, nil })
	assert.NoError(t, err)
	assert.Equal(t, 1, v)
	assert.PanicsWithValue(t, "fault", func() { _, _ = Await(ctx, func() (int, error) { panic("fault") }) })

	blocked := make(chan int)
	defer close(blocked)
	_, err = Await(ctx, func() (int, error) { cancel(); return <-blocked, nil })
	assert.ErrorIs(t, err, context.Canceled)
}
