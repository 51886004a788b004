// Package dataset reads CSV and TSV files into the data of package infer.
//
// [Open] finds a file's encoding, delimiter and header. A [Selection] then says
// which columns the model sees, and in what form:
//
//	table, err := dataset.Open("trial.csv", nil)
//	…
//	data, report, err := table.Data(dataset.Selection{
//		"y":    dataset.Vector("recovery"),
//		"x":    dataset.Matrix("age", "dose"),
//		"site": dataset.Codes("hospital"),
//	})
//
// [Table.Chunks] gives the same numbers for a file too large for memory, and
// [Concat] makes one table of many files. Packages dataset/xlsx and dataset/parquet
// open Excel workbooks and Parquet.
//
// # What is guessed
//
// The literal reading comes first. A rectangular file with its header on the
// first line, whose selected columns hold plain numbers, gives what encoding/csv
// and strconv give, whatever its text columns contain. Only a column's own
// cells, or another column of nothing but numbers, can turn 1.234 into 1234.
//
// For any other text, each delimiter is tried, and those that its lines speak
// against are ruled out. The reading that is left must then account for every
// line, as the header, a row, or an entry of Report.Skipped. If a number could
// have two values, or a line could be a row or not, the file is refused, and
// the error's first option gives the likelier table.
//
// A missing cell is never read as zero. Columns that are not selected may hold anything.
//
// # Limits
//
// A row has at most 4 MiB and 100,000 fields, and reading stops as soon as one
// has more. [Indicators] and [Contrasts] take at most 1,000 levels.
package dataset
