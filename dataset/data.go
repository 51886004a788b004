package dataset

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer"
)

const (
	chunkValues = 1 << 16
	batchValues = 1 << 12 // few enough to stay in the first-level cache
)

// Data reads the selected columns into memory.
func (t *Table) Data(selection Selection) (infer.Data, Report, error) {
	p, report, err := t.survey(selection, skipLog{})
	var data infer.Data
	if err == nil {
		err = p.convert(p.rows, func(all infer.Data) bool {
			data = all
			return true
		})
	}
	if err != nil {
		return nil, Report{}, err
	}
	return data, report, nil
}

// Chunks is like [Table.Data] for [infer.MLEChunks]. It reads the table once to
// check it and to learn the levels. Each pass then reads it again, and holds only
// the levels and a chunk of about 512 KiB. A pass over a file that has changed ends in an error.
func (t *Table) Chunks(selection Selection) (infer.Chunks, Report, error) {
	p, report, err := t.survey(selection, skipLog{bounded: true})
	if err != nil {
		return nil, Report{}, err
	}
	width := 0
	for _, out := range p.outputs {
		width += out.width
	}
	return func(yield func(infer.Data, error) bool) {
		err := p.convert(max(1, chunkValues/width), func(chunk infer.Data) bool { return yield(chunk, nil) })
		if err != nil && !errors.Is(err, errStopped) {
			yield(nil, err)
		}
	}, report, nil
}

var errStopped = errors.New("the caller wants no more chunks")

// batch is a few rows on their way from a file to a chunk, column by column.
type batch struct {
	size, rows int
	numbers    [][]float64
	levels     [][]int32 // indices in textColumn.all
}

func newBatch(numbers, texts int) *batch {
	b := &batch{size: max(1, batchValues/(numbers+texts))}
	for range numbers {
		b.numbers = append(b.numbers, make([]float64, b.size))
	}
	for range texts {
		b.levels = append(b.levels, make([]int32, b.size))
	}
	return b
}

// convert makes a pass, and yields the rows in chunks of the given size. The
// last is held back until every file has proved unchanged.
func (p *plan) convert(size int, yield func(infer.Data) bool) error {
	b, c, done, end := newBatch(len(p.numbers), len(p.texts)), new(chunk), 0, 0
	emit := func(b *batch) error {
		if done+b.rows > end {
			return errChanged
		}
		for from := 0; from < b.rows; {
			if done%size == 0 {
				if done > 0 && !yield(c.data) {
					return errStopped
				}
				c = p.newChunk(min(size, p.rows-done))
			}
			n := min(b.rows-from, size-done%size)
			if err := p.store(c, done%size, b, from, from+n); err != nil {
				return err
			}
			from, done = from+n, done+n
		}
		return nil
	}
	for _, q := range p.parts {
		read := q.readText
		if q.columns != nil {
			read = q.readColumns
		}
		end += q.rows
		checksum, err := read(b, emit)
		if err == nil && (done != end || checksum != q.checksum) {
			err = errChanged
		}
		if err != nil {
			return q.wrap(err)
		}
	}
	if done > 0 {
		yield(c.data)
	}
	return nil
}

// chunk is data being filled, with the memory of each output.
type chunk struct {
	data   infer.Data
	floats [][]float64
	codes  [][]int
}

func (p *plan) newChunk(rows int) *chunk {
	c := &chunk{data: infer.Data{}, floats: make([][]float64, len(p.outputs)), codes: make([][]int, len(p.outputs))}
	for k, out := range p.outputs {
		switch out.form {
		case codes:
			c.codes[k] = make([]int, rows)
			c.data[out.key] = c.codes[k]
		case vector:
			c.floats[k] = make([]float64, rows)
			c.data[out.key] = c.floats[k]
		default:
			c.floats[k] = make([]float64, rows*out.width)
			c.data[out.key] = mat.NewDense(rows, out.width, c.floats[k])
		}
	}
	return c
}

// store copies rows [from, to) of b to c, starting at its row at.
func (p *plan) store(c *chunk, at int, b *batch, from, to int) error {
	for k, out := range p.outputs {
		if out.form < codes {
			for j, column := range b.numbers[out.first:][:out.width] {
				dst := c.floats[k][at*out.width+j:]
				for i, v := range column[from:to] {
					dst[i*out.width] = v
				}
			}
			continue
		}
		levels, reference := p.texts[out.first].all, count(out.form == contrasts)
		for i, id := range b.levels[out.first][from:to] {
			switch l := &levels[id]; {
			case !l.used:
				return errChanged
			case out.form == codes:
				c.codes[k][at+i] = l.code
			case l.code >= reference:
				c.floats[k][(at+i)*out.width+l.code-reference] = 1
			}
		}
	}
	return nil
}
