package rowwise

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"iter"
	"unsafe"

	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// Source cuts chunks of any lengths into blocks of one size, so that no result
// depends on where the chunks end. It checks every pass against the first.
type Source struct {
	// Rows and Tally describe the first whole pass, and Passes counts them all.
	Rows, Passes int
	Tally        Tally
	// Single says that there is one chunk, so that a block need not be much longer than it.
	Single bool

	chunks iter.Seq2[map[string]any, error]
	reals  int
	mu     guard.Mutex  // held during a pass
	first  *table.Table // no rows, but the columns of the first chunk
	seed   maphash.Seed
	digest uint64
}

// NewSource returns the source of chunks, for a likelihood of so many reals.
func NewSource(chunks iter.Seq2[map[string]any, error], reals int) *Source {
	return &Source{chunks: chunks, reals: reals, seed: maphash.MakeSeed()}
}

// Interruption is an error of the chunks themselves or of the context, as opposed to a fault in the data.
type Interruption struct{ error }

// Unwrap returns the error.
func (i Interruption) Unwrap() error { return i.error }

// ErrNoRows reports a first pass without rows.
var ErrNoRows = errors.New("the chunks have no rows")

var errStopped = errors.New("the consumer has stopped")

// Pass reads the chunks once. The rows before an [Interruption] are yielded ahead of it.
func (s *Source) Pass(ctx context.Context, weights Weights) Blocks {
	return func(yield func(*Block, error) bool) {
		if err := s.mu.Lock(ctx); err != nil {
			yield(nil, Interruption{err})
			return
		}
		defer s.mu.Unlock()
		p := &pass{Source: s, weights: weights, yield: yield}
		p.hash.SetSeed(s.seed)
		err := p.read(ctx)
		if err == nil || errors.As(err, new(Interruption)) {
			if last := p.flush(); last != nil {
				err = last
			}
		}
		if err == nil {
			err = p.compare()
		}
		if err != nil && err != errStopped {
			yield(nil, err)
		}
	}
}

type pass struct {
	*Source
	weights Weights
	yield   func(*Block, error) bool

	block *Block
	rows  int // read so far
	tally Tally
	hash  maphash.Hash
}

func (p *pass) read(ctx context.Context) error {
	if ctx.Err() != nil {
		return Interruption{ctx.Err()}
	}
	for chunk, err := range p.chunks {
		if err != nil {
			return Interruption{fmt.Errorf("reading the chunk at row %d: %w", p.rows, err)}
		}
		if err := p.add(ctx, chunk); err != nil {
			return err
		}
		if ctx.Err() != nil {
			return Interruption{ctx.Err()}
		}
	}
	return nil
}

func (p *pass) add(ctx context.Context, chunk map[string]any) error {
	view, err := table.NewView(chunk, p.rows)
	if err != nil || view.Rows == 0 {
		return err
	}
	if p.first == nil {
		p.first = view.Blank(0)
	}
	if err := view.Matches(p.first); err != nil {
		return err
	}
	if p.block == nil {
		size := BlockSize(p.first.Width(), p.reals)
		if p.Single {
			size = min(size, RoundedSize(view.Rows))
		}
		if p.block, err = NewBlock(p.first.Blank(size), p.weights); err != nil {
			return err
		}
	}
	for b, done := p.block, 0; done < view.Rows; {
		count := min(view.Rows-done, b.Data.Rows-len(b.Numbers))
		if err := view.CopyTo(b.Data, len(b.Numbers), done, count); err != nil {
			return err
		}
		for range count {
			b.Numbers = append(b.Numbers, p.rows)
			p.rows++
		}
		done += count
		if len(b.Numbers) < b.Data.Rows {
			break
		}
		if err := p.flush(); err != nil {
			return err
		}
		if ctx.Err() != nil {
			return Interruption{ctx.Err()}
		}
	}
	return nil
}

// flush hands on the rows that wait in the block.
func (p *pass) flush() error {
	b := p.block
	if b == nil || len(b.Numbers) == 0 {
		return nil
	}
	if p.Passes > 0 && p.rows > p.Rows {
		return p.differs(fmt.Sprintf("had %d rows on the first pass but have more on pass %d", p.Rows, p.Passes+1))
	}
	if err := b.Weigher.Count(&p.tally, len(b.Numbers), b.Numbers[0]); err != nil {
		return err
	}
	b.Seal()
	for _, c := range b.Data.Columns {
		p.hash.Write(unsafe.Slice((*byte)(unsafe.Pointer(&c.Values[0])), 8*len(c.Values)))
	}
	if !p.yield(b, nil) {
		return errStopped
	}
	b.Numbers = b.Numbers[:0]
	return nil
}

// compare records the first whole pass, and holds the later ones to it.
func (p *pass) compare() error {
	switch {
	case p.Passes == 0 && p.rows == 0:
		return ErrNoRows
	case p.Passes == 0:
		p.Rows, p.Tally, p.digest = p.rows, p.tally, p.hash.Sum64()
	case p.rows != p.Rows:
		return p.differs(fmt.Sprintf("had %d rows on the first pass but %d on pass %d", p.Rows, p.rows, p.Passes+1))
	case p.hash.Sum64() != p.digest:
		return p.differs(fmt.Sprintf("have other values on pass %d than on the first", p.Passes+1))
	}
	p.Passes++
	return nil
}

func (*pass) differs(how string) error {
	return fmt.Errorf("the chunks %s; every range over them must start again, and yield the same rows in the same order", how)
}
