package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// recoverDamage turns an index out of range, which is how most damage shows, into
// an error. Running out of memory cannot be recovered from, so no length in the
// file is allocated before it is checked.
func recoverDamage(err *error) {
	if problem := recover(); problem != nil {
		*err = damaged("%v", problem)
	}
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("the file is damaged: "+format, args...)
}

// unreadable is for an error that may be the file's or its reader's.
func unreadable(err error) error { return fmt.Errorf("the file cannot be read: %w", err) }

// checkFooter refuses a file that is not whole, or whose footer has a list longer than itself.
func checkFooter(in *io.SectionReader) error {
	var head [4]byte
	var tail [8]byte // the footer's length, and the mark again
	if _, err := in.ReadAt(head[:], 0); err != nil && err != io.EOF {
		return unreadable(err)
	}
	if _, err := in.ReadAt(tail[:], in.Size()-int64(len(tail))); err != nil && err != io.EOF {
		return unreadable(err)
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	switch start := in.Size() - int64(len(tail)) - size; {
	case string(head[:]) == "PARE":
		return errors.New("the file is encrypted")
	case string(head[:]) != "PAR1":
		return errors.New("the file is not Parquet; open a text with package dataset")
	case string(tail[4:]) != "PAR1" || start < int64(len(head)):
		return damaged("it has no footer, and may have been cut short")
	default:
		footer := make([]byte, size)
		if _, err := in.ReadAt(footer, start); err != nil {
			return unreadable(err)
		}
		// Decoding into an empty struct passes over every field, and allocates nothing.
		if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReaderFromBytes(footer)).Decode(&struct{}{}); err != nil {
			return damaged("its footer: %w", err)
		}
	}
	return nil
}

// checkRowGroups counts the rows, and refuses a footer whose counts or sizes disagree.
func (f *file) checkRowGroups() error {
	for _, group := range f.Metadata().RowGroups {
		f.rows += group.NumRows
		for _, l := range f.leaves {
			chunk := &group.Columns[l.Index()].MetaData
			if chunk.NumValues != group.NumRows && l.MaxRepetitionLevel() == 0 || chunk.TotalCompressedSize > f.Size() {
				return damaged("column %q does not fit its row group", l.Name())
			}
		}
	}
	if f.rows != f.NumRows() && f.NumRows() != 0 { // some old writers leave it 0
		return damaged("it declares %d rows, but its row groups %d", f.NumRows(), f.rows)
	}
	return nil
}
