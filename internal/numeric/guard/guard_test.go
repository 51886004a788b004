package guard

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestGraceEndsAfterItsContextAndKeepsItsValues(t *testing.T) {
	type key struct{}
	ctx, cancel := context.WithCancel(context.WithValue(t.Context(), key{}, "budget"))
	late, release := WithGrace(ctx)
	defer release()
	assert.NoError(t, late.Err())
	assert.Equal(t, "budget", late.Value(key{}))
	cancel()
	<-late.Done()
	assert.ErrorIs(t, late.Err(), context.Canceled)
}
