package main

import (
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	beamlog "github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/cluster"
	"github.com/paramcook/paramcook/cluster/internal/isolate"
)

func TestMain(m *testing.M) {
	isolate.Enter()
	cluster.Register("purchases", model, selection)
	beamlog.LogLevel = "warn"
	beam.Init()
	m.Run()
}

func TestTheFitIsThatInMemory(t *testing.T) { require.NoError(t, run()) }
