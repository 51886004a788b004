package problem

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/numbers"
)

// SameData returns an error if two problems are seen to have different observations.
func SameData(ctx context.Context, full, restricted Problem) error {
	if full.Facts().Observations != restricted.Facts().Observations {
		return fmt.Errorf("infer: the full fit has %.0f observations and the restricted fit %.0f, want the same data",
			full.Facts().Observations, restricted.Facts().Observations)
	}
	a, err := digests(ctx, full)
	if err != nil {
		return err
	}
	b, err := digests(ctx, restricted)
	if err != nil {
		return err
	}
	for _, column := range slices.SortedFunc(maps.Keys(a), func(x, y [2]string) int { return slices.Compare(x[:], y[:]) }) {
		if other, ok := b[column]; ok && other != a[column] {
			return fmt.Errorf("infer: column %q differs between the fits, want the same data", column[0])
		}
	}
	return nil
}

// digests returns a hash of each column, by its name and the shape of its rows.
// It is the same for rows in any order, and for repeated rows as for their frequencies.
func digests(ctx context.Context, p Problem) (map[[2]string]uint64, error) {
	digests := map[[2]string]uint64{}
	for b, err := range p.Blocks(ctx) {
		if err == errElsewhere {
			break
		} else if err != nil {
			return nil, fmt.Errorf("infer: %w", err)
		}
		for _, c := range b.Data.Columns {
			if c.Name == b.Weigher.Frequency {
				continue
			}
			var sum uint64
			for i, v := range c.Values {
				if row, entry := c.Position(i); row < len(b.Numbers) {
					count, _ := b.Weigher.At(row)
					sum += uint64(count) * scramble(scramble(math.Float64bits(v+0))+uint64(entry))
				}
			}
			digests[[2]string{c.Name, numbers.FormatShape(c.Shape)}] += sum
		}
	}
	return digests, nil
}

// scramble is the mixing function of the SplitMix64 generator.
func scramble(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
