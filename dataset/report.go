package dataset

import "slices"

// Report says what reading a [Selection] found.
type Report struct {
	Rows int // in the data
	// Dropped counts the rows left out under Options.DropBadRows, and any comment
	// or note among the rows that has as many fields as they do.
	Dropped int
	// Levels lists the levels of each text column, under its name in the
	// Selection, in the order of their codes or columns. For Contrasts the
	// reference comes first, and the columns belong to the rest.
	Levels map[string][]string
	// Skipped lists, in order, every line that is neither the header nor in the
	// data. To bound its memory, once it has 10,000 entries it goes on with one
	// for each file and reason; [Table.Data] does so only for empty lines.
	Skipped []Skip
}

// Skip is lines that were left out for one reason. In a Parquet file or a sheet they are rows.
type Skip struct {
	File        string // as errors name it, or empty
	First, Last int    // counted from 1
	Lines       int    // all from First to Last, unless the entry sums up a long list
	Reason      string // for people to read, such as "a comment"
}

// maxSkips keeps Report.Skipped about as small as a chunk.
const maxSkips = 10_000

const emptyLine = "empty"

// skipLog builds the account of what a survey leaves out.
type skipLog struct {
	bounded bool
	skips   []Skip
	dropped int
	file    string
	latest  map[string]int // the file's last entry for each reason
}

func (l *skipLog) begin(file string) { l.file, l.latest = file, map[string]int{} }

func (l *skipLog) add(first, last int, reason string) {
	lines := last - first + 1
	if i, ok := l.latest[reason]; ok {
		if s := &l.skips[i]; s.Last+1 == first || i >= maxSkips && (l.bounded || reason == emptyLine) {
			s.Last, s.Lines = last, s.Lines+lines
			return
		}
	}
	l.latest[reason] = len(l.skips)
	if len(l.skips) == cap(l.skips) {
		l.skips = slices.Grow(l.skips, len(l.skips)) // append would copy a long list many more times
	}
	l.skips = append(l.skips, Skip{l.file, first, last, lines, reason})
}

// drop is add for a bad row.
func (l *skipLog) drop(first, last int, reason string) {
	l.add(first, last, reason)
	l.dropped++
}
