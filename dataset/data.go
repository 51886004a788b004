package dataset

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer"
)

const chunkValues = 1 << 16

// Data reads the selected columns into memory.
func (t *Table) Data(selection Selection) (infer.Data, Report, error) {
	p, report, err := t.survey(selection)
	var data infer.Data
	if err == nil {
		err = p.convert(p.rows, func(all infer.Data) bool {
			data = all
			return true
		})
	}
	if err != nil {
		return nil, Report{}, t.wrap(err)
	}
	return data, report, nil
}

// Chunks is like [Table.Data] for [infer.MLEChunks]. It reads the table once to
// check it and to learn the levels. Each pass then reads it again, and holds only
// the levels and a chunk of about 512 KiB. A pass over a file that has changed ends in an error.
func (t *Table) Chunks(selection Selection) (infer.Chunks, Report, error) {
	p, report, err := t.survey(selection)
	if err != nil {
		return nil, Report{}, t.wrap(err)
	}
	width := 0
	for _, out := range p.outputs {
		width += out.width
	}
	return func(yield func(infer.Data, error) bool) {
		err := p.convert(max(1, chunkValues/width), func(chunk infer.Data) bool { return yield(chunk, nil) })
		if err != nil && err != errStopped {
			yield(nil, t.wrap(err))
		}
	}, report, nil
}

var errStopped = errors.New("the caller wants no more chunks")

// convert makes a pass, and yields the rows in chunks of the given size.
func (p *plan) convert(size int, yield func(infer.Data) bool) error {
	row, done := p.newRow(), 0
	var c *chunk
	checksum, err := p.scan(func(r *record, fits bool) error {
		bad, err := 0, error(nil)
		if fits {
			bad, err = p.parse(row, r)
		}
		switch {
		case err != nil || bad >= 0 && !p.opts.DropBadRows || bad < 0 && done == p.rows:
			return errChanged
		case bad >= 0:
			return nil
		case done%size == 0:
			if c != nil && !yield(c.data) {
				return errStopped
			}
			c = p.newChunk(min(size, p.rows-done))
		}
		done++
		return p.store(c, row)
	})
	switch {
	case err != nil:
		return err
	case done != p.rows || checksum != p.checksum:
		return errChanged
	}
	yield(c.data)
	return nil
}

// chunk is data being filled, with the memory of each output.
type chunk struct {
	data   infer.Data
	floats [][]float64
	codes  [][]int
	rows   int // so far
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

func (p *plan) store(c *chunk, row row) error {
	for k, out := range p.outputs {
		at := c.rows * out.width
		switch out.form {
		case codes:
			c.codes[k][at] = row.levels[out.first].code
		case indicators, contrasts:
			if j := row.levels[out.first].code - count(out.form == contrasts); j >= 0 {
				c.floats[k][at+j] = 1
			}
		default:
			for j := range out.width {
				v := row.numbers[out.first+j][p.numbers[out.first+j].mark]
				if c.floats[k][at+j] = v; math.IsNaN(v) {
					return errChanged
				}
			}
		}
	}
	c.rows++
	return nil
}
