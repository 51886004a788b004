package cluster

import (
	"bytes"
	"context"
	"encoding/gob"
	"sync"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
)

// fanIn is how many partials one step adds up. It bounds a worker's memory, and fixes the order of the sum.
const fanIn = 64

// newPipeline returns a job that does a task on each file, and writes the merged partial to the
// file named result. Its workers give up once there is a file named stop.
func newPipeline(t task, result, stop string) *beam.Pipeline {
	files := make([]shard, len(t.Files))
	for i, name := range t.Files {
		files[i] = shard{i, []byte(name)}
	}
	t.Files = nil
	p, s := beam.NewPipelineWithRoot()
	parts := beam.ParDo(s, &readFn{Task: encode(t), Stop: stop}, beam.Reshuffle(s, beam.CreateList(s, files)))
	for n := len(files); n > 1; n = (n + fanIn - 1) / fanIn {
		parts = beam.ParDo(s, &mergeFn{}, beam.GroupByKey(s, parts))
	}
	beam.ParDo0(s, &writeFn{Path: result}, parts)
	return p
}

func init() {
	register.DoFn2x3[context.Context, shard, int, []byte, error](&readFn{})
	register.DoFn2x3[int, func(*[]byte) bool, int, []byte, error](&mergeFn{})
	register.DoFn3x1[context.Context, int, []byte, error](&writeFn{})
	register.Iter1[[]byte]()
}

// shard is a file and its number. The name is in bytes since Beam would mend one that is not valid UTF-8.
type shard struct {
	Index int
	Name  []byte
}

// readFn turns a file into a partial, under the key of the step that will merge it.
type readFn struct {
	Task []byte
	Stop string

	task task
}

// Setup decodes the task.
func (f *readFn) Setup() error { return decode(f.Task, &f.task) }

// stopInterval is how often a worker looks for the stop file, each time at the cost of a request to its file system.
const stopInterval = time.Second

// ProcessElement reads one file.
func (f *readFn) ProcessElement(ctx context.Context, s shard) (int, []byte, error) {
	ctx, cancel := context.WithCancel(ctx)
	var watching sync.WaitGroup
	defer watching.Wait()
	defer cancel()
	watching.Go(func() {
		for ctx.Err() == nil && !exists(ctx, f.Stop) {
			select {
			case <-ctx.Done():
			case <-time.After(stopInterval):
			}
		}
		cancel()
	})
	p, err := f.task.do(ctx, s.Index, string(s.Name))
	if err != nil && ctx.Err() != nil { // an error would make the runner try again
		p, err = partial{First: s.Index, End: s.Index + 1, Error: "the job was stopped"}, nil
	}
	return s.Index / fanIn, encode(p), err
}

// mergeFn adds up the partials that have one key.
type mergeFn struct{}

// ProcessElement returns their sum, under the key of the next step.
func (*mergeFn) ProcessElement(key int, next func(*[]byte) bool) (int, []byte, error) {
	var parts []partial
	for data := []byte(nil); next(&data); {
		var p partial
		if err := decode(data, &p); err != nil {
			return 0, nil, err
		}
		parts = append(parts, p)
	}
	all, err := merge(parts)
	return key / fanIn, encode(all), err
}

// writeFn hands the last partial to the driver.
type writeFn struct{ Path string }

// ProcessElement writes the file.
func (f *writeFn) ProcessElement(ctx context.Context, _ int, data []byte) error {
	return writeFile(ctx, f.Path, data)
}

// encode uses gob, which keeps every bit of a number.
func encode[T task | partial](value T) []byte {
	var b bytes.Buffer
	if err := gob.NewEncoder(&b).Encode(value); err != nil {
		panic(err) // the types are ours, and a buffer does not fail
	}
	return b.Bytes()
}

func decode[T task | partial](data []byte, value *T) error {
	return gob.NewDecoder(bytes.NewReader(data)).Decode(value)
}
