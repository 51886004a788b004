package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/internal/testkit/fittest"
)

func TestMatchesReference(t *testing.T) {
	fit, err := fitReturns(t.Context())
	require.NoError(t, err)
	fittest.Load(t, "garch").Check(t, fit)
}
