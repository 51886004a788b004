// Package decimalmark compares the decimal marks of files that are one source of data, wherever each is read.
//
// The module cluster imports it, and may be older than this one, so its names never change.
package decimalmark

import (
	"cmp"
	"errors"
)

// Column is what some files say about the mark of one column. Index 0 is the point, and 1 the comma.
type Column struct {
	Proved  [2]bool   // some number can have no other mark
	Guessed [2]string // the error for the first file that only took this mark for granted
}

// Recorder is a file's reader that wants to know the marks of the selected columns.
type Recorder interface{ RecordMarks([]Column) }

// Join returns what the earlier and the later files say together. Either may be empty.
func Join(earlier, later []Column) []Column {
	all := make([]Column, max(len(earlier), len(later)))
	copy(all, earlier)
	for i, c := range later {
		for m := range 2 {
			all[i].Proved[m] = all[i].Proved[m] || c.Proved[m]
			all[i].Guessed[m] = cmp.Or(all[i].Guessed[m], c.Guessed[m])
		}
	}
	return all
}

// Check refuses a mark that one file leaves open, if another has the other mark in that column.
func Check(columns []Column) error {
	for _, c := range columns {
		for m, text := range c.Guessed {
			if text != "" && c.Proved[1-m] {
				return errors.New(text)
			}
		}
	}
	return nil
}
