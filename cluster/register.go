package cluster

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
)

// Register gives a name to a model and the columns that it reads. A function cannot be sent to another
// machine, so a worker finds the model by this name: call Register before beam.Init, and let neither the
// model nor the selection depend on the program's flags, which a worker does not get. It panics if the name is taken.
func Register(name string, m infer.Model, selection dataset.Selection) {
	registry.Lock()
	defer registry.Unlock()
	if registry.models[name] != nil {
		panic(fmt.Sprintf("cluster: the model %q is registered twice", name))
	}
	registry.models[name] = &registered{Model: m, selection: maps.Clone(selection)}
}

var registry = struct {
	sync.Mutex
	models map[string]*registered
}{models: map[string]*registered{}}

// registered is a model in one process.
type registered struct {
	infer.Model
	selection dataset.Selection

	mu       sync.Mutex
	fit      string // the last one to ask for prepared
	prepared *infer.Prepared
}

func lookup(name string) (*registered, error) {
	registry.Lock()
	defer registry.Unlock()
	if m := registry.models[name]; m != nil {
		return m, nil
	}
	return nil, fmt.Errorf("the model %q is not among those registered, %q; call cluster.Register before beam.Init", name, slices.Sorted(maps.Keys(registry.models)))
}

// preparedFor returns the model as the process keeps it compiled, for all files and jobs of one fit.
func (m *registered) preparedFor(fit string) *infer.Prepared {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.fit != fit || m.prepared == nil {
		m.fit, m.prepared = fit, infer.Prepare(m.Model)
	}
	return m.prepared
}
