package dataset

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
)

var totalWords = strings.Split("total,totals,grand total,total général,sum,mean,average,summe,gesamt,gesamtergebnis,totaal,totale,somme,suma,итого,合計,合计,总计", ",")

func isTotalWord(cell []byte) bool {
	return slices.Contains(totalWords, strings.TrimRight(folded(string(cell)), ": "))
}

// leader returns the first cell of r that is not empty.
func leader(r *record) []byte {
	for _, cell := range r.fields {
		if len(cell) > 0 {
			return cell
		}
	}
	return nil
}

// totals watches for a last row that sums up the others, and would pass for data.
type totals struct {
	line             int
	leader           []byte
	again            bool     // the row before had that leader too
	gaps, fewestGaps int      // empty cells: in the row, and in any before it
	early            []string // the leaders of the first rows before it
	sums             []runningSum
}

// runningSum describes the numbers of a column before the last, under each decimal mark.
type runningSum struct {
	sum, largest, last number
	nonzero            int
}

func (t *totals) add(r *record, columns int, numbers []number) {
	if t.line > 0 && len(t.early) < sampleRows {
		t.early = append(t.early, string(t.leader))
	}
	t.again = bytes.Equal(t.leader, leader(r))
	if t.line == 0 {
		t.gaps, t.fewestGaps = columns, columns
	}
	t.line, t.leader = r.line, append(t.leader[:0], leader(r)...)
	t.gaps, t.fewestGaps = 0, min(t.fewestGaps, t.gaps)
	for j := range columns {
		t.gaps += count(len(r.cell(j)) == 0)
	}
	for i, n := range numbers {
		s := &t.sums[i]
		for m, v := range s.last {
			if s.sum[m] += v; math.Abs(v) > s.largest[m] {
				s.largest[m] = math.Abs(v)
			}
		}
		s.nonzero += count(s.last != number{})
		s.last = n
	}
}

// check refuses a last row that is called a total, or holds a sum that is unlikely to be chance.
func (t *totals) check(q *part) error {
	const otherwise = "to dataset.None if it is data"
	if q.opts.Footer == None {
		return nil
	}
	if isTotalWord(t.leader) && !t.again && !slices.Contains(t.early, string(t.leader)) {
		return q.footerError(t.line, fmt.Errorf("line %d: the last row, %s, looks like a summary of the others", t.line, show(t.leader)), otherwise)
	}
	for i, s := range t.sums {
		m := q.numbers[i].mark
		enough := s.nonzero >= 10 || s.nonzero >= 3 && t.gaps > t.fewestGaps
		if last := math.Abs(s.last[m]); enough && last > 1.01*s.largest[m] && math.Abs(s.sum[m]/s.last[m]-1) < 1e-6 {
			return q.footerError(t.line, q.cellError(t.line, q.numbers[i].index, "the last value, %v, is the total of the others", s.last[m]), otherwise)
		}
	}
	return nil
}
