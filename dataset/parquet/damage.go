package parquet

import "fmt"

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

// checkRowGroups counts the rows, and refuses a footer whose counts or sizes disagree.
func (f *file) checkRowGroups(fileSize int64) error {
	for _, group := range f.footer.RowGroups {
		f.rows += group.Rows
		if len(group.Columns) != len(f.leaves) {
			return damaged("a row group has %d columns, and the schema %d", len(group.Columns), len(f.leaves))
		}
		for _, l := range f.leaves {
			c := &group.Columns[l.Index()].Chunk
			if c.Values != group.Rows && l.MaxRepetitionLevel() == 0 || c.Size > fileSize {
				return damaged("column %q does not fit its row group", l.Name())
			}
		}
	}
	if f.rows != f.footer.Rows && f.footer.Rows != 0 { // some old writers leave it 0
		return damaged("it declares %d rows, but its row groups %d", f.footer.Rows, f.rows)
	}
	return nil
}
