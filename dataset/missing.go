package dataset

import (
	"math"
	"slices"
	"strings"
)

var spreadsheetErrors = strings.Fields("#N/A #NV #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL! #SPILL! #CALC!")

var usualMissing = append(strings.Fields(`NA N/A n/a na n.a. <NA> NaN nan NAN -nan NULL null \N . ?`), spreadsheetErrors...)

// missing is what stands for a missing value.
type missing struct {
	texts  map[string]bool
	values []float64 // so that "-999" also covers -999.0
}

func newMissing(spellings []string) missing {
	if spellings == nil {
		spellings = usualMissing
	}
	m := missing{texts: map[string]bool{"": true}}
	for _, text := range spellings {
		m.texts[canonical(text)] = true
		if n := readNumber([]byte(canonical(text))); n.valid() {
			m.values = append(m.values, n.either())
		}
	}
	return m
}

func (m missing) has(cell []byte) bool { return m.texts[string(cell)] }

// hasNumber is like has for a cell that reads as n.
func (m missing) hasNumber(cell []byte, n number) bool {
	return len(m.values) > 0 && (m.has(cell) || slices.Contains(m.values, n.either()))
}

// either returns the number with a decimal point if it can have one.
func (n number) either() float64 {
	if math.IsNaN(n[point]) {
		return n[comma]
	}
	return n[point]
}
